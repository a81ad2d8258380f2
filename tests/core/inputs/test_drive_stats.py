import pytest

from core.errors import InputError
from core.inputs.drive_stats import ModelRecord, read_drive_stats
from core.inputs.files import InputFile

HEADER = "date,serial_number,model,capacity_bytes,failure,smart_1_raw\n"


def read(path):
    return read_drive_stats(InputFile.parse(str(path)))


def test_daily_files_add_up(tmp_path):
    (tmp_path / "1.csv").write_text(HEADER + "2024-01-01,s1,A,-1,0,\n2024-01-01,s2,A,4000000000000,0,5\n")
    (tmp_path / "2.csv").write_text(HEADER + "2024-01-02,s1,A,4000000000000,1,\n2024-01-02,s3,B,-1,0,\n")
    assert read(tmp_path) == {"A": ModelRecord(3, 1, 4.0), "B": ModelRecord(1, 0, None)}


def test_a_table_as_a_report_prints_it(tmp_path):
    (tmp_path / "t.csv").write_text(
        'MFG,Model,Drive Size,Drive Days,Drive Failures\nX,A,12TB,"1,664,558",129\n,Totals,,"1,664,558",129\n'
    )
    models = read(tmp_path / "t.csv")
    assert models == {"A": ModelRecord(1_664_558, 129, 12)}
    assert models["A"].afr == pytest.approx(0.0283, abs=5e-5)  # as Backblaze publishes it


def test_daily_files_and_a_table_are_not_added_together(tmp_path):
    (tmp_path / "1.csv").write_text(HEADER + "2024-01-01,s1,A,1,0,\n")
    (tmp_path / "2.csv").write_text("model,drive_days,failures\nA,1,0\n")
    with pytest.raises(InputError, match="count the same drives twice"):
        read(tmp_path)


def test_every_published_rate_is_reproduced(real_data):
    path = real_data / "drive_stats" / "backblaze_published_q1_2026.csv"
    published = {cells[1]: float(cells[7]) for cells in (line.split(",") for line in path.read_text().splitlines()[1:])}
    ours = {name: 100 * record.afr if record.failures else 0 for name, record in read(path).items()}
    assert ours == pytest.approx(published, abs=0.01)
