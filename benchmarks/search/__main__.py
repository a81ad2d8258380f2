"""`python -m benchmarks.search NAME ...` compares the methods on some problems, with more seeds than `make bench`.

`reported` and `tuning` stand for all problems of their kind.
"""

import sys

from benchmarks.search import FULL, compare, reported, tuning


def main(names: list[str]) -> None:
    known = {problem.name: [problem] for problem in (*reported.PROBLEMS, *tuning.PROBLEMS)}
    known |= {"reported": reported.PROBLEMS, "tuning": tuning.PROBLEMS}
    if not names or set(names) - set(known):
        sys.exit(f"Choose from: {', '.join(known)}.")
    for problem in (problem for name in names for problem in known[name]):
        for figure in compare(problem, FULL):
            print(f"{figure.what}: {figure.measured}, against {figure.baseline}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
