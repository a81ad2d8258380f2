"""Ceph's outputs. Each file gives some `Facts`, and `assembly` makes one cluster of them all."""
