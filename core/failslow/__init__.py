"""PERSEUS: find the drives that are slower than their load explains.

A host's samples are cut into `days`. For each, `outliers` and `regression` give a bound, `slowdown` the
ratios to it, `events` the lasting ones, and `risk` a score; `baselines` has the paper's other detectors.
`peers` adds what the default detector knows beyond the paper: steady slowness and gross faults.
`screening` does this for one host, `fleet` joins the hosts, `hosts` compares them, and `scores` and
`verdicts` apply a trial's thresholds.
"""

from core.detection import days_to_flag

__all__ = ["days_to_flag"]
