"""What real storage systems do with drives: the rules of Ceph, ZFS and MinIO, and CRUSH's placement."""
