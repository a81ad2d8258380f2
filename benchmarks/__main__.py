"""`python -m benchmarks [NAME ...]` prints the figures in docs/performance.md."""

import importlib
import sys

from benchmarks.measure import yardstick_seconds

NAMES = ("startup", "engine", "analysis", "search", "pool", "provision", "array", "failslow", "layout", "energy")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    print(f"Yardstick: `sum(i * i % 7 for i in range(10**7))` takes {yardstick_seconds():.2f} s.\n")
    print("| Part | What | Measured | Baseline in the same run | Target | Met |\n|---|---|---|---|---|---|")
    for name in names or NAMES:
        for row in importlib.import_module(f"benchmarks.{name}").figures():
            cells = (
                name,
                row.what,
                row.measured,
                row.baseline,
                row.target,
                "-" if row.met is None else "yes" if row.met else "**no**",
            )
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
