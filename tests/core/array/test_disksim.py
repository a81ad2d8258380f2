"""Against DiskSim 4.0's results and a real drive's service times, within the tolerances that we promise."""

import pandas as pd
import pytest

from core.inputs.block import read_block_trace
from core.inputs.files import InputFile
from tests.core.array.trials import trial


def read(path):
    return read_block_trace(InputFile.parse(str(path)))


def test_raid_5_agrees_with_disksim(real_data):
    folder = real_data / "disksim" / "raid5"
    reference = pd.read_csv(folder / "reference.csv")
    assert len(reference) == 22
    for name, rows in reference.groupby("trace"):
        trace = read(folder / name)
        for row in rows.itertuples():
            got = trial(trace, drive_cache=row.drive_cache)
            assert (got["disk_ios"], got["saturated"]) == (row.disk_accesses, False)
            mean, p95 = (0.005, 0.013) if row.drive_cache else (0.006, 0.012)
            assert got["mean_response_ms"] == pytest.approx(row.mean_ms, rel=mean), row
            assert got["p95_response_ms"] == pytest.approx(row.p95_ms, rel=p95), row


def test_the_atlas_is_closer_to_the_real_drive_than_disksim_is(real_data):
    path = real_data / "disksim" / "atlas10k_measured.csv"
    got = trial(read(path), code="1+0")
    gaps = sorted(got["each"]) - pd.read_csv(path)["service_ms"].sort_values().to_numpy()
    assert got["demerit_ms"] == pytest.approx((gaps**2).mean() ** 0.5)
    assert got["demerit_ms"] == pytest.approx(0.106, abs=0.0005)  # DiskSim has 0.268
