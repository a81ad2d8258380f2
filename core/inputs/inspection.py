"""What kind of input is this, and what is in it?"""

import importlib

from core.errors import InputError, quote
from core.inputs.files import InputFile
from core.inputs.reading import Reading, auditing
from core.inputs.text import head

# The modules of `core.inputs` that read a kind of input; the ones with the most telling columns come first.
KINDS = ("topology", "drive_stats", "telemetry", "block", "access")


def inspect(source: InputFile) -> Reading:
    """Read `source` as the first kind that recognises one of its first files. Doubts become warnings.

    Failing that, the kind that it resembles most says what is missing, as it would in a run.
    """
    readers = [importlib.import_module(f"core.inputs.{kind}") for kind in KINDS]
    paths = source.files[:5]
    with auditing(inspecting=True):
        reader = next((reader for path in paths for reader in readers if reader.recognises(path)), None)
        if reader is None:
            likeness = {near: max(map(near.resembles, paths)) for near in readers if hasattr(near, "resembles")}
            reader = max(likeness, key=likeness.__getitem__)
            if not likeness[reader]:
                raise _unknown(source)
        reading: Reading = reader.inspect(source)
    return reading


def _unknown(source: InputFile) -> InputError:
    start = next((line for line in head(source.files[0]) if line.strip()), None)
    return InputError(
        f"{source} is not a block trace, an access log, telemetry, drive statistics or a cluster's description "
        "in a known format. "
        + (f"It starts with {quote(start)}." if start else "It is empty, or lacks the columns of each.")
    )
