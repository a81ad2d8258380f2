import os
import subprocess
import sys


def test_an_edit_to_a_helper_in_another_file_is_noticed(here):
    package = here / "kernels"
    package.mkdir()
    header = "from core.compiled import kernel\n"
    (package / "outer.py").write_text(
        f"{header}from kernels.inner import inner\n@kernel\ndef outer():\n    return inner()\n"
    )
    script = "from kernels.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"
    outputs = []
    for value in (1, None, 2):
        if value:
            (package / "inner.py").write_text(f"{header}@kernel\ndef inner():\n    return {value}\n")
        environment = os.environ | {"NUMBA_CACHE_DIR": str(here / "cache")}
        outputs.append(
            subprocess.check_output([sys.executable, "-B", "-c", script], env=environment, text=True).strip()
        )
    assert outputs == ["1 0", "1 1", "2 0"]
