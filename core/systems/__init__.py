"""The rules of Ceph, ZFS and MinIO for drives of given sizes: defaults, layouts and space."""
