"""What follows from a Ceph cluster as it was read: where CRUSH puts data, space, recovery, and planned changes."""
