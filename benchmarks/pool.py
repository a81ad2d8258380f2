"""One pool trial by each method."""

from collections.abc import Iterator

import sweeps
from benchmarks.measure import Figure, scratch, yardstick_seconds


def figures() -> Iterator[Figure]:
    with scratch() as folder:
        grid = {
            "disks": "range(40,140,4)",
            "code": "8+3,17+3,12+4",
            "placement": "all",
            "access_rate": "range(0,500,25)",
        }
        analytic = sweeps.run("pool", grid, out=f"{folder}/a", engine="inline", quiet=True)
        rare = {
            "disks": 11,
            "afr": "1%",
            "capacity": "13TB",
            "ure_rate": 0,
            "method": "simulate",
            "seed": "range(50)",
        }
        simulated = sweeps.run("pool", rare, out=f"{folder}/s", engine="inline", quiet=True)
    seconds = analytic["seconds"].median()
    baseline = f"{yardstick_seconds() / seconds:,.0f} trials a yardstick"
    yield Figure("An analytic trial", f"{seconds * 1e6:.0f} µs", baseline, "under 200 µs", seconds < 200e-6)

    seconds, chance = simulated["seconds"].median(), simulated["p_loss"].mean()
    error = (simulated["p_loss_stderr"] / simulated["p_loss"]).max()
    yield Figure(
        f"A simulated p_loss of {chance:.1e}",
        f"{seconds * 1e3:.1f} ms, to {error:.1%}",
        f"plain sampling needs {1 / (chance * error**2):.0e} missions",
        "5% in under 0.1 s",
        seconds < 0.1 and error <= 0.05,
    )
