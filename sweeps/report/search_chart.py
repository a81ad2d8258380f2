"""The plot of a search: was its front still improving?"""

from core.views import Chart, Series
from sweeps.analysis.history import history
from sweeps.analysis.queries import Goal
from sweeps.analysis.results import StoredResults

_TITLE = "How the search improved"
_HINT = "A line that still moves at its right end asks for more trials."


def search_chart(results: StoredResults, goal: Goal) -> Chart | None:
    past = history(results, goal)
    if past is None:
        return None
    if past.best is not None:
        series = Series("the best so far", past.trials, past.best, "steps")
        return Chart(_TITLE, "trials run", goal.objectives[0], [series], _HINT)
    caption = "The hypervolume measures all that the front's designs beat. It grows with every better design."
    caption += " This is the mean over the conditions." * bool(goal.within)
    series = Series("the front so far", past.trials, 100 * past.shares, "steps")
    return Chart(_TITLE, "trials run", "% of the last hypervolume", [series], f"{caption} {_HINT}", linear=True)
