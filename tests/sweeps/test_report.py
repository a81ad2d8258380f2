import re

import numpy as np

import sweeps
from core.views import curves, heatmap
from sweeps.analysis.results import StoredResults
from sweeps.report.drawing import spans_decades
from sweeps.report.importance import importance


def test_the_sections_come_in_order(cli, here):
    cli("run", "disks=12,60,120", "rebuild_rate=100,200", "run.engine=inline", "run.out=out")
    page = (here / "out" / "report.html").read_text()
    titles = [title.split()[0] for title in re.findall(r"<h2>(.*?)</h2>", page)]
    assert titles[titles.index("Explore") :][:4] == ["Explore", "Plots", "Which", "All"]
    assert titles.index("Explore") > 0 and titles[-1] == "How"


def test_a_plot_holds_the_other_parameters_where_it_is_told_to(here):
    def model(a: int, b: int, site: str) -> dict:
        return {"y": a * b * len(site)}

    sweeps.run(model, a=[1, 2], b=[1, 2, 3], site=["x", "yy", "zzz"], out="out", quiet=True)
    results = StoredResults("out")
    assert curves(results, "", "a", "y").caption == "At b=2, site=yy."
    assert list(curves(results, "", "a", "y", at={"a": 1, "b": 3, "site": "zzz"}).series[0].y) == [9, 18]
    assert heatmap(results, "", "a", "b", "y", at={"site": "x"}).caption == "At site=x."
    assert curves(results, "", "a", "y", at={"site": "nowhere"}).caption == "At b=2, site=yy."


def test_importance_finds_the_parameter_that_matters(here):
    def model(idle: int, kind: str, size: float) -> dict:
        return {"y": size + (10 if kind == "b" else 0)}

    sweeps.run(model, idle=range(5), kind=["a", "b", "c"], size=range(8), out="out", quiet=True)
    chart = importance(StoredResults("out"), "y")
    assert list(chart.series[0].x) == ["kind", "size", "idle"]
    assert chart.series[0].y[-1] < 0.01
    assert re.search(r"R² = (0\.99|1\.00) on 30 others", chart.caption)


def test_axes_are_logarithmic_where_values_span_decades():
    cases = ([1e-12, 1e-9, 1e-3], np.geomspace(1, 1000, 20), np.arange(1, 101), [0, 1, 1e6], [20, 200])
    assert [spans_decades(np.array(values, float)) for values in cases] == [True, True, False, False, False]
