"""What a sweep has to say without being asked: at the end of a run, and on top of its report."""

from core.study import Study
from core.views import Finding, is_condition
from sweeps.analysis.history import verdict
from sweeps.analysis.queries import Goal, averaged, best, last_condition, unmet
from sweeps.analysis.results import StoredResults
from sweeps.analysis.sheets import thinned

SHORT_TABLE = 12
_FEW_TRIALS = 8  # so few that a study's own tables say all there is


def answers(results: StoredResults, study: Study | None, most: int = SHORT_TABLE) -> list[Finding]:
    """The study's own findings, then the Pareto front; or the whole table, if that is short and has no objective.

    A search ends with whether it was still improving.
    """
    goal = Goal.default(results)
    ending = verdict(results, goal)
    return [*_findings(results, goal, study, most), *([ending] if ending else [])]


def _findings(results: StoredResults, goal: Goal, study: Study | None, most: int) -> list[Finding]:
    whole = results.unrestricted
    if not results.count:
        return [unmet(results, goal)]
    findings = results.told(study.findings, study) if study else []
    enough = whole.count == 1 or (whole.count <= _FEW_TRIALS and any(one.rows is not None for one in findings))
    if results.requirement:
        met, designs = len(results.designs()), len(whole.designs())
        share = f"{met:,} of {designs:,} designs" if designs > 1 else "The design"
        findings.insert(0, Finding(f"{share} meet{'s' * (met == 1)} {results.requirement}."))
    if enough:
        return findings
    conditions = results.launch["conditions"]
    competing = goal.objectives and not all(is_condition(name, conditions) for name in results.varied)
    if not results.varied or (not competing and results.count < 1e5 and len(results.designs()) <= 2 * most):
        return [
            *findings,
            Finding("Results" if results.varied else "Means over seeds", averaged(results, results.headline)),
        ]
    return [*findings, _short_front(results, goal, most)]


def _short_front(results: StoredResults, goal: Goal, most: int) -> Finding:
    """If it is too long: one condition only, then one row for designs that do alike, then evenly spaced rows."""
    front = best(results, goal)
    title, rows = front.title, front.rows
    if rows is None or len(rows) <= most or not goal.objectives:
        return front
    if goal.within:
        last, condition = last_condition(rows, goal.within)
        if last.sum() > 2:
            title, rows = (
                f"{title.partition(', for each')[0]} at {condition}",
                rows[last].drop(columns=list(goal.within)),
            )
    shown = thinned(rows.drop_duplicates([*goal.objectives, *results.headline]), most) if len(rows) > most else rows
    note = f"{len(shown)} of {len(rows):,} rows; `sweeps best` has all." if len(shown) < len(rows) else ""
    return Finding(title, shown, f"{note} {front.note}".strip())


def tally_line(results: StoredResults) -> str:
    counts = {**results.unrestricted.tally, "not run yet": results.waiting}
    total = sum(counts.values())
    return f"{total:,} trial{'s' * (total != 1)}: " + ", ".join(f"{n:,} {status}" for status, n in counts.items() if n)
