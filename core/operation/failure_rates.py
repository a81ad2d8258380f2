"""Which drive this is, as far as failures go: from `afr`, or from field data."""

from typing import TYPE_CHECKING, NamedTuple

from core.errors import Invalid, quote, suggest
from core.inputs.files import InputFile
from core.operation.parameters import Operation

if TYPE_CHECKING:
    from core.inputs.drive_stats import ModelRecord

FieldData = dict[str, "ModelRecord"]


class DriveFigures(NamedTuple):
    afr: float
    is_upper_bound: bool
    capacity_tb: float


def read_field_data(drive_stats: InputFile | None) -> FieldData:
    if drive_stats is None:
        return {}
    from core.inputs.drive_stats import read_drive_stats

    return read_drive_stats(drive_stats)


def drive_figures(p: Operation, field_data: FieldData) -> DriveFigures:
    if not field_data:
        if p.drive_model is not None:
            raise Invalid("drive_model names a model in field data: add drive_stats=PATH. For a preset, use drive=.")
        return DriveFigures(p.afr, False, p.drive.capacity)
    record = field_data[_model_name(p, field_data)]
    return DriveFigures(record.afr, not record.failures, record.capacity_tb or p.drive.capacity)


def _model_name(p: Operation, field_data: FieldData) -> str:
    """Daily files put the maker before some names, and reports do not; either spelling finds the model."""
    if p.drive_model in field_data or (p.drive_model is None and len(field_data) == 1):
        return p.drive_model or next(iter(field_data))
    if p.drive_model is None:
        raise Invalid(f"drive_stats needs drive_model=NAME or drive_model=all. {suggest('', field_data)}")
    wanted = p.drive_model.upper().split()[-1:]
    found = [name for name in field_data if name.upper().split()[-1:] == wanted]
    if len(found) != 1:
        raise Invalid(
            f"{p.drive_stats} has no drive_model {quote(p.drive_model)}. {suggest(p.drive_model, field_data)}"
        )
    return found[0]
