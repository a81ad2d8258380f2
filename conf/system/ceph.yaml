# @package _global_
# Placement groups, about 100 to a drive, on drives that Ceph keeps under 85% full.
system: ceph
placement: declustered
