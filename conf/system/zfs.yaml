# @package _global_
# Mirrors, RAIDZ or dRAID, in one host unless you say otherwise.
system: zfs
hosts: 1
