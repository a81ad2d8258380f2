"""What a sweep has to say without being asked: at the end of a run, and on top of its report."""

from dataclasses import replace

from core.study import Study
from core.views import Finding
from sweeps.analysis.queries import Goal, averaged, best, last_condition
from sweeps.analysis.results import StoredResults
from sweeps.analysis.sheets import thinned

SHORT_TABLE = 12
_FEW_TRIALS = 8  # so few that a study's findings say all there is


def answers(results: StoredResults, study: Study | None, most: int = SHORT_TABLE) -> list[Finding]:
    """The study's own findings, then the Pareto front; or the whole table, if that is short and has no objective."""
    findings = list(study.findings(results)) if study and study.findings else []
    if results.count == 1 or (findings and results.count <= _FEW_TRIALS):
        return findings
    goal = Goal.default(results)
    competing = goal.objectives and set(results.varied) - set(results.launch["conditions"])
    if not results.varied or (not competing and results.count < 1e5 and len(results.designs()) <= 2 * most):
        return [
            *findings,
            Finding("Results" if results.varied else "Means over seeds", averaged(results, results.headline)),
        ]
    front = best(results, goal)
    assert front.rows is not None
    if goal.within and len(front.rows) > most:
        rows, condition = last_condition(front.rows, goal.within)
        if rows.sum() > 2:
            title = f"{front.title.partition(', for each')[0]} at {condition}"
            front = Finding(title, front.rows[rows].drop(columns=list(goal.within)))
    assert front.rows is not None
    if len(front.rows) > most and goal.objectives:
        front = replace(
            front, rows=thinned(front.rows, most), note=f"{most} of {len(front.rows):,} rows, evenly spaced."
        )
    return [*findings, front]


def tally_line(results: StoredResults) -> str:
    counts = {**results.tally, "not run yet": results.waiting}
    total = sum(counts.values())
    return f"{total:,} trial{'s' * (total != 1)}: " + ", ".join(
        f"{n:,} {status}" for status, n in counts.items() if n
    )
