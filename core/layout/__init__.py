"""PERSES: keep what is used together on few disks, so that a failure stops few projects.

`archive` makes a synthetic log. `nnp`, `coaccess` and `category` find `groups` in a log, and `learning` says
when. `workload` holds the requests that get past the cache, and `training` those that a layout may learn from.
`layouts` and `fitting` (with its `swaps`) put data on disks, within the limit of `balance`. `loss` scores that.
"""

from core.lru import lru_hits

__all__ = ["lru_hits"]
