"""A pool in use: its load, the pace of its rebuilds, its costs, and through `core.durability` its risk.

`study=pool` builds one from a design and `study=assess` from a real cluster; both then call `evaluate`.
"""
