"""Single trials without the platform, on a toy drive whose times can be worked out by hand."""

from functools import cache
from pathlib import Path

import numpy as np

from core.array.study import run
from core.inputs.block import BlockTrace
from core.inputs.yaml_files import read_yaml
from tests.core.defaults import defaults_with

CONF = Path(__file__).parents[3] / "conf"


@cache
def conf(name):
    return read_yaml(CONF / f"{name}.yaml")


def toy(cache=None, **mechanics):
    """10 ms a revolution and 100 sectors a track, so 0.1 ms a sector. Any seek takes 2 ms."""
    return {
        "capacity": "102.4MB",
        "rpm": 6000,
        "seek": 2,
        "transfer_rate": 5.12 / 1.25,
        "mechanics": {
            "rpm": 6000,
            "surfaces": 2,
            "head_switch": 1,
            "bus_sector_time": 0.01,
            "zones": [[0, 999, 100, 20, 30, 200_000]],
            "seeks": [[1, 2]],
            "cache": {
                "segments": 2,
                "segment_sectors": 300,
                "write_segments": 2,
                "read_ahead": "track",
                "most_read_ahead": 300,
                **(cache or {}),
            },
            **mechanics,
        },
    }


def parameters(drive="atlas10k", **changes):
    figures = conf(f"drive/{drive}") if isinstance(drive, str) else drive
    return defaults_with("array", **{"request_count": 2000, "drive": figures, **changes})


def trace_of(requests, closed=False):
    """From rows of ms, "R" or "W", first sector, and sectors."""
    time_ms, op, block, sectors = map(np.array, zip(*requests, strict=True))
    return BlockTrace(time_ms / 1000, op == "W", block * 512, sectors * 512, closed)


def trial(requests=None, **changes):
    """The metrics, and as `each` the response times."""
    recorded = trace_of(requests) if isinstance(requests, list) else requests
    metrics, tables = run(parameters(keep_requests=True, **changes), recorded)
    return {**metrics, "each": tables["requests"]["response_ms"], "table": tables["requests"]}
