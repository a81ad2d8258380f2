"""How safe a real or planned Ceph or ZFS cluster is, and what would make it safer."""
