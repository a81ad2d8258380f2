"""MINT: what saving power costs in reliability.

A `workload` is each file's requests in each phase, from a log or the synthetic `archive`. `placement` puts
files on the disks of a `system`. `analytic` (with `misses` and `queueing`), `gaps` or `simulation` finds what each
disk does. `power` turns that into energy, and `core.failure_curves` or a user's `curves` into a failure rate.
"""

from core.failure_curves import relative_afr

__all__ = ["relative_afr"]
