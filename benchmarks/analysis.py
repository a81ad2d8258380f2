"""`show`, `best` and `report` on a million pool trials, beside pandas merely reading them."""

import sys
from collections.abc import Iterator

from benchmarks.measure import Figure, run_process, run_sweeps, scratch

GRID = (
    "disks=range(40,240,2)",
    "code=4+2,6+2,8+2,6+3,8+3,17+3,8+4,12+4,16+4,15+5",
    "rebuild_rate=range(10,260,10)",
    "access_rate=range(0,400,50)",
    "seed=range(5)",
)


def figures() -> Iterator[Figure]:
    with scratch() as folder:
        run_sweeps(folder, "run", "study=pool", *GRID, "run.out=out")
        read = run_process([sys.executable, "-c", "import pandas; pandas.read_parquet('out/trials')"], folder).seconds
        for command, limit in (("show", 3), ("best", 3), ("report", 15)):
            used = run_sweeps(folder, command, "out")
            size = (folder / "out" / "report.html").stat().st_size / 1e6 if command == "report" else 0
            yield Figure(
                f"`sweeps {command}` on a million trials",
                f"{used.seconds:.1f} s, {used.peak_mb:.0f} MB" + f", a file of {size:.1f} MB" * (size > 0),
                f"{used.seconds / read:.1f}x `pandas.read_parquet` ({read:.1f} s)",
                f"{limit} s, 2 GB" + ", 10 MB" * (size > 0),
                used.seconds < limit and used.peak_mb < 2000 and size < 10,
            )
