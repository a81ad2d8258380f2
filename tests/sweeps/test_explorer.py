import contextlib
import io
import json
import shlex

import pandas as pd
import pytest
from matplotlib.image import imread

import sweeps
from sweeps.console.terminal import number, printable
from sweeps.report.explorer import designs
from tests.sweeps.browser import BROWSER, Reader, chromium
from tests.sweeps.toys import write_study

pytestmark = pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome")

SHOP = """
from dataclasses import dataclass
from typing import Annotated, TypedDict
from core.errors import Invalid
from core.fields import About
from core.study import Study

@dataclass
class Parameters:
    load: int
    size: int
    kind: str
    seed: int

class Metrics(TypedDict):
    cost: float
    safety: float
    delay: float
    risk: Annotated[float, About("", "fraction")]

def run(p):
    if (p.size, p.seed) == (2, 1):
        raise Invalid("no such thing")
    grade = "abc".index(p.kind) + 1
    safety = (p.size * 7 + grade * p.load) % 11 + p.size + (-1, 2, -1)[p.seed] * grade
    return {"cost": 10.0 * p.size + grade, "safety": safety if p.size < 12 else float("nan"),
            "delay": (p.size * grade) % 5, "risk": p.size / 100}

STUDY = Study(version=1, parameters=Parameters, metrics=Metrics, run=run, minimize=("cost",), maximize=("safety",),
              conditions=("load",), contenders="size != 3")
"""
KEYS = ("size", "kind")
ODD = [
    *("</script><script>alert(1)</script>", "<img src=x onerror=alert(1)>", "<!--", "$$\\frac{$$", "@x {0} %s $&"),
    *('it\'s "q" \\', "a,b", "\u202eab", "__proto__", "磁盘 💾", "w" * 200),
]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser")) as browser:
        yield browser


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    write_study(folder, SHOP, "shop", "load: 1\nsize: 1\nkind: a\nseed: 0\n", "STUDY")
    grid = {"load": [1, 2], "size": range(1, 13), "kind": list("abc"), "seed": range(3)}
    with contextlib.chdir(folder):
        sweeps.run("shop", config_dir="myconf", **grid, require="cost > 11", engine="inline", out="out", quiet=True)
    return sweeps.report(folder / "out")


@pytest.fixture
def read(browser):
    """Opens a report. Whatever is then done with it, it must request nothing and raise nothing."""
    readers = []

    def opened(path, **options):
        readers.append(Reader(browser, path, **options))
        return readers[-1]

    yield opened
    for reader in readers:
        reader.page.close()
        assert reader.troubles == []


@pytest.fixture
def best(shop, cli):
    def front(*words, keys=KEYS):
        rows = json.loads(cli("best", shop.parent, *words, "--json").out)
        return sorted(tuple(str(row[key]) for key in keys) for row in rows)

    return front


def test_the_front_is_that_of_sweeps_best_however_it_is_narrowed(read, shop, best):
    reader = read(shop)
    assert reader.front(*KEYS) == best("--where", "load == 2")
    assert "Only designs with size != 3 compete" in reader.text("#status")
    reader.pick("load", "all")
    assert reader.front("load", *KEYS) == best(keys=("load", *KEYS))
    reader.pick("load", "1")
    reader.page.get_by_label("Only designs with cost > 11").uncheck()
    lifted = ("--require", "", "--where")
    assert reader.front(*KEYS) == best(*lifted, "load == 1") != best("--where", "load == 1")
    assert reader.text("#unplotted").endswith(": 3.")
    reader.narrow("kind").get_by_label("a", exact=True).uncheck()
    risk = reader.narrow("risk")
    risk.get_by_label("at most").fill("7%")
    assert reader.front(*KEYS) == best(*lifted, "load == 1 and kind != 'a' and risk <= 0.07")
    assert reader.text("#status").startswith("14 of 72 designs")
    risk.get_by_label("at least").fill("0,03")
    assert "is ignored" in risk.text_content()
    risk.get_by_label("at least").fill("3e-2")
    risk.get_by_label("at most").fill("0.03")
    assert reader.front(*KEYS) == best(*lifted, "load == 1 and kind != 'a' and size == 3")
    assert "None of these designs has size != 3" in reader.text("#status")
    risk.get_by_label("at most").fill("0")
    assert reader.rows() == []
    risk.get_by_role("button").click()
    assert reader.text("#status").startswith("24 of 72 designs")


@pytest.mark.slow
def test_the_front_follows_the_axes_and_the_table_sorts(read, shop, best):
    reader = read(shop)
    reader.pick("Across", "delay")
    assert reader.front(*KEYS) == best("--where", "load == 2")
    for way, option in (("less", "--min"), ("more", "--max")):
        reader.pick("Across: direction", f"{way} is better")
        assert reader.front(*KEYS) == best("--where", "load == 2", option, "delay", "--max", "safety")
    means = sweeps.load(shop.parent).query("load == 2").groupby(list(KEYS))[["safety", "cost"]].mean()
    costs = sorted(means.query("cost > 11")["cost"])
    for expected in (costs, costs[::-1]):
        reader.page.get_by_role("button", name="cost", exact=True).click()
        assert [float(row["cost"]) for row in reader.rows()] == expected[:20]


def test_pointing_names_a_design_and_choosing_gives_its_figures_and_command(read, shop, cli, monkeypatch):
    reader, trials = read(shop), sweeps.load(shop.parent).query("status == 'ok'")
    monkeypatch.chdir(shop.parents[1])
    for size, kind, seeds in ((5, "b", "0,1,2"), (2, "c", "0,2")):
        own = trials.query("load == 2 and size == @size and kind == @kind")
        spot = reader.spot(own["cost"].mean(), own["safety"].mean())
        reader.page.hover("#plot", position=spot)
        assert reader.text("#tip b") == f"load=2, size={size}, kind={kind}"
        reader.page.click("#plot", position=spot)
        assert f"safety{number(own['safety'].mean())}" in reader.text("#chosen")
        words = shlex.split(reader.text("#chosen pre"))
        assert f"seed={seeds}" in words
        assert cli(*words[1:], "run.engine=inline").status == 0
        assert list(sweeps.load(words[-1].removeprefix("run.out="))["trial_id"]) == list(own["trial_id"])
    picture = imread(io.BytesIO(reader.page.locator("#plot").screenshot(style="#tip { display: none }")))
    red, _, blue = picture[round(spot["y"]), round(spot["x"]) - 8][:3]
    assert red > 0.7 > 0.4 > blue  # the orange ring


@pytest.mark.slow
def test_it_works_by_keyboard(read, shop):
    reader = read(shop)
    front = [row for row in reader.rows() if row["front"] == "●"]

    def press_on(selector, *keys):
        for _ in range(40):
            if not reader.page.locator(f"{selector}:focus").count():
                reader.page.keyboard.press("Tab")
            else:
                break
        for key in keys:
            reader.page.keyboard.press(key)

    press_on("#narrow", "k")
    press_on("#add", "Enter", "Space")
    assert {row["kind"] for row in reader.rows()} == {"b", "c"}
    press_on("#filters button", "Enter")
    press_on("#plot", "ArrowRight", "ArrowRight")
    assert reader.text("#chosen h3") == "load=2, size={size}, kind={kind}".format(**front[1])
    press_on("#designs th:nth-child(2) button", "Enter", "Enter")
    press_on("#designs td button", "Enter")
    assert reader.text("#chosen h3").startswith("load=2, size=12,")


@pytest.mark.slow
def test_it_fits_a_phone_and_prints(read, shop):
    reader = read(shop, width=360, has_touch=True)
    reader.narrow("cost")
    top = reader.rows()[0]
    spot = reader.spot(float(top["cost"]), float(top["safety"].split()[0]))
    reader.page.tap("#plot", position=spot)
    assert reader.text("#chosen h3") == "load=2, size={size}, kind={kind}".format(**top)
    assert reader.overflow() == 0
    reader.page.set_viewport_size({"width": 718, "height": 1000})  # A4 within its margins
    reader.page.emulate_media(media="print")
    assert reader.page.is_visible("#plot") and reader.page.is_visible("#designs") and reader.page.is_hidden("#add")
    assert reader.overflow() == 0


@pytest.mark.slow
def test_without_scripts_it_has_the_findings_the_plots_and_a_table(read, shop):
    reader = read(shop, width=360, java_script_enabled=False)
    titles = reader.page.locator("h2:visible, h3:visible").all_text_contents()
    assert titles[0].endswith("designs meet cost > 11.") and "Explore the designs" not in titles
    assert {"The Pareto front", "All designs with cost > 11"} < set(titles)
    widths = reader.page.evaluate("[...document.images].map(image => image.naturalWidth && image.width)")
    assert len(widths) > 3 and all(280 < width <= 360 for width in widths)
    assert reader.overflow() == 0


@pytest.mark.slow
def test_odd_names_and_values_stay_what_they_are(read, toy, cli, here):
    source = """
def simulate(name: str, flag: bool) -> dict:
    return {"<b>$$x$$</b>": len(name), "constructor": name, "big": float("inf") if flag else 1e-30, "none": None}
"""
    write_study(here, source, config="name: a\nflag: true\n")
    sweeps.run("toy", config_dir="myconf", name=ODD, flag=[False, True], out="out", quiet=True)
    reader = read(sweeps.report("out"), width=360)
    assert [row["name"] for row in reader.rows()[::2]] == [printable(name) for name in ODD[:10]]
    assert [(row["flag"], row["big"]) for row in reader.rows()[:2]] == [("no", "1e-30"), ("yes", "inf")]
    reader.pick("Across", "<b>$$x$$</b>")
    reader.pick("Up", "name")
    for place in (0, 1, 5):
        spot = reader.spot(len(ODD[place]), place)
        for flag in ("no", "yes"):  # both lie at one point
            reader.page.click("#plot", position=spot)
            assert reader.text("#tip b") == reader.text("#chosen h3") == f"name={ODD[place]}, flag={flag}"
        assert cli(*shlex.split(reader.text("#chosen pre"))[1:], "run.out=again").status == 0
        assert list(sweeps.load("again", latest=True)["name"]) == [ODD[place]]
    reader.narrow("name")
    assert reader.overflow() == 0


@pytest.mark.parametrize(("limit", "most"), [("MOST_DESIGNS", 100), ("MOST_BYTES", 8000)])
@pytest.mark.slow
def test_a_large_sweep_keeps_its_front_and_says_what_it_left_out(read, here, monkeypatch, limit, most):
    def model(n: int) -> dict:
        return {"a": n * 37 % 101, "b": n * 53 % 103, "c": n * 71 % 107}

    monkeypatch.setattr(designs, limit, most)
    monkeypatch.setattr("sweeps.report.page.plain_charts", lambda *_: [])
    frame = sweeps.run(model, n=range(1000), out="out", quiet=True)
    front = sweeps.pareto(frame, ["a", "b"], ["c"])
    reader = read(sweeps.report("out", minimize=["a", "b"], maximize="c"))
    assert reader.front("n") == sorted((str(n),) for n in front["n"])
    reader.page.locator("#designs td button").first.click()
    again = eval(reader.text("#chosen pre"), {"sweeps": sweeps, "model": model})  # a function has no command line
    assert [f"n={n}" for n in again["n"]] == [reader.text("#chosen h3")]
    held = reader.text("#status").split()[0]
    assert f"holds {held} of 1,000 designs: the {len(front)} best, and a random sample" in reader.text("#explorer")
    assert held == "100" if limit == "MOST_DESIGNS" else 0.7 * most < len(reader.text("#data")) <= most


@pytest.mark.slow
def test_a_request_would_be_noticed_and_the_page_refuses_it(read, shop):
    reader = read(shop)
    with reader.page.expect_console_message():
        reader.page.evaluate("document.body.append(Object.assign(new Image(), {src: 'beside.png'}))")
    assert any("Content Security Policy" in trouble for trouble in reader.troubles)
    reader.troubles.clear()


def test_figures_have_the_terminal_s_digits(read, shop):
    values = pd.Series([0, 1, -2.5, 0.99951, 12.3456, 999.4, 1234.4, 56789.2, 1.234e13, 0.00123456, 2.346e-4, 7.31e-9])
    shown = read(shop).page.evaluate("all => all.flatMap(one => [figure(one), figure(one, true)])", values.tolist())
    assert shown == [number(value, unit) for value in values for unit in ("", "fraction")]
