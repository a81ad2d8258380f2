import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

import sweeps
from sweeps.analysis.results import StoredResults
from sweeps.report.drawing import spans_decades
from sweeps.report.importance import importance
from tests.sweeps.cluster.nodes import ISOLATED, can_isolate

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
# The report forbids scripts, so a page around it does the measuring.
FRAME = """<iframe src="out/report.html" style="width:%dpx;border:0" onload="
const page = this.contentDocument;
document.body.textContent = JSON.stringify({
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  images: [...page.images].map(image => image.naturalWidth && image.width),
  first: page.querySelector('h2').textContent,
})"></iframe>"""


@pytest.fixture
def page(cli, here):
    cli(
        "run",
        "method=analytic",
        "disks=12,60,120",
        "rebuild_rate=100,200",
        "run.engine=inline",
        "run.out=out",
    )
    return (here / "out" / "report.html").read_text()


def test_the_sections_come_in_order_and_nothing_is_fetched(page):
    titles = [title.split()[0] for title in re.findall(r"<h2>(.*?)</h2>", page)]
    assert titles == ["The", "For", "The", "Plots", "Which", "All", "Invalid", "How"]
    assert not re.search(r'(src|href)="(?!data:)', page)


@pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome")
def test_in_a_browser_it_fits_a_phone_and_every_plot_loads(page, here):
    (here / "frame.html").write_text(FRAME % 360)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-first-run",
    ]
    isolated = ISOLATED if can_isolate() else []  # a browser calls home if it can
    flags += ["--allow-file-access-from-files", f"--user-data-dir={here}/profile"]
    flags += ["--no-sandbox"] if isolated or os.geteuid() == 0 else []
    command = [*isolated, BROWSER, *flags, "--dump-dom", (here / "frame.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    seen = json.loads(re.search(r"\{.*\}", dom)[0])
    assert seen["first"].startswith("The cheapest designs")
    assert seen["overflow"] == 0
    assert len(seen["images"]) == page.count("<figure>") > 5
    assert all(280 < width <= 360 for width in seen["images"])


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
