"""What any study of pools says beside its figures: what it assumed, what it doubts, and why data is lost."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from core.views import Finding, Results

CAVEAT = "Nines are per year. Bad batches, firmware and people are not in them, and beyond about eleven they are all."
CAUSES = {
    "drive_failures": "drives that fail while others are being rebuilt",
    "read_errors": "a read error during a rebuild",
    "host_loss": "the loss of a host",
    "bursts": "drives that fail several at once",
    "rack_loss": "the loss of a rack",
}
CONDITIONS = (
    *("site", "access_rate", "write_fraction", "request_size", "fill", "afr", "weibull_shape", "age", "afr_age"),
    *("ure_rate", "defect_rate", "mission", "fail_slow_rate", "fail_slow_factor", "wear", "temperature"),
    *("network_rate", "energy_price", "method"),
)
_SITES = {
    "ideal": "drives fail independently and hosts never; try site=typical",
    "typical": "1% of hosts lost a year, two days to a swap",
}


def assumed(results: Results, more: Mapping[str, str]) -> Iterator[Finding]:
    """The defaults that decide an answer. `more` has the study's own, each with its words."""
    fixed = results.fixed
    given = {key.partition(".")[0].removesuffix("_file") for key in results.given}
    said = {**more, "site": f"site={fixed.get('site')} ({_SITES.get(str(fixed.get('site')), 'see conf/site')})"}
    if not given & {"drive_stats"}:
        said["afr"] = f"afr={100 * fixed.get('afr', 0):g}%"
    if fixed.get("defect_rate", 0) is None:
        said["ure_rate"] = f"ure_rate={fixed.get('ure_rate', 0):g} (read errors a bit)"
    if "drive_price" not in given:
        said["drive"] = f"drive={fixed.get('drive')} and its price"
    said["host_price"] = f"host_price=${fixed.get('host_price', 0):,.0f}"
    if words := [text for name, text in said.items() if name in fixed and name not in given]:
        yield Finding(f"Defaults that you did not set: {', '.join(words)}.")


def doubts(results: Results) -> Iterator[Finding]:
    if rough := int(results.trials("p_loss_is_rough")["p_loss_is_rough"].sum()):
        cure = "raise max_failures" if results.fixed.get("method") == "simulate" else "use method=simulate"
        advice = f"For these, {cure}. To list them: --where p_loss_is_rough"
        yield Finding(f"p_loss is only rough in {rough:,} of {results.count:,} trials.", None, advice)


def ageing_advice(values: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """`values` are as they were written; a range is one of them."""
    ages = values.get("age", ())
    swept = len(ages) > 1 or not all(isinstance(age, str | int | float) for age in ages)
    if swept and any(str(age).lower() in ("none", "null") for age in values.get("afr_age", [None])):
        yield (
            "age is swept, and each age is taken to fail at afr on average, so that old drives are no worse than new. "
            "To follow one curve, give the age at which afr holds, as in afr_age=2y weibull_shape=3."
        )
