"""MINT: what saving power costs in reliability.

A `workload` is each file's requests in each phase, from a log or the synthetic `archive`. `placement` puts files
on disks. `analytic` (with `misses`) or `simulation` finds what each disk does; `power` turns that into energy,
and `failure` into a failure rate, by the paper's curves or a user's `curves`.
"""

from core.energy.failure import relative_afr

__all__ = ["relative_afr"]
