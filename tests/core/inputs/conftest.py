import pytest

from core.inputs.files import InputFile
from core.inputs.inspection import inspect


@pytest.fixture
def source(tmp_path):
    """`source(text)` saves it, and gives it as an input."""

    def save(content, name="file"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return InputFile.parse(str(tmp_path / name))

    return save


@pytest.fixture
def understood(source):
    """What `inspect` makes of a text, with its warnings as one text."""

    def look(content, name="file"):
        account = inspect(content if isinstance(content, InputFile) else source(content, name)).as_dict()
        return account | {"warnings": " ".join(account["warnings"])}

    return look
