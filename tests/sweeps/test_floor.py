import re
from xml.etree import ElementTree

from core.views import Box, Floor, Slot
from sweeps.report.floor import floor_figure

ODD = """<img src=x onerror="alert('&')">"""


def drawn(*boxes):
    return ElementTree.fromstring(re.sub(r" (class|role)=(\w+)", r' \1="\2"', floor_figure(Floor(ODD, boxes, ODD))))


def test_boxes_are_grouped_drives_have_their_size_and_marks_their_own_look():
    figure = drawn(
        Box("a", [Slot("osd.0", 8), Slot("osd.1", 2, "down")], "rack 1"),
        Box("b", [Slot("osd.2", 8, "full")], "rack 2", "too large"),
        Box("c", [Slot("osd.3", float("nan"), "down")], "rack 1"),
    )
    racks = figure.findall(".//div[@class='rack']")
    assert [[name.text for name in rack.iter("b")] for rack in racks] == [["a", "c"], ["b"]]
    legend = {item[0].tail.strip(): item[0].get("style") for item in figure.iter("li")}
    assert list(legend)[:3] == ["down (2)", "too large (1)", "full (1)"]
    assert len(set(legend.values())) == 4
    assert figure.find(".//i[@title='osd.1: down']").get("style") == "--size:0.25;" + legend["down (2)"]


def test_names_stay_text():
    figure = drawn(Box(ODD, [Slot(ODD)], ODD, ODD))
    assert figure.find(".//img") is None
    assert {figure.find(f".//{tag}").text for tag in ("h3", "h4", "b", "figcaption")} == {ODD}
    assert figure.find(".//i[@title]").get("title") == ODD


def test_ten_thousand_drives_stay_small():
    boxes = [Box(f"host{h}", [Slot(f"osd.{h * 20 + d}", d + 1) for d in range(20)]) for h in range(500)]
    assert len(floor_figure(Floor("", boxes))) < 600_000
