import os
import subprocess
import sys
import time

import numpy as np
import pytest
from filelock import FileLock

from core import kernel_cache
from core.mixing import scramble


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_users_kernel_may_call_ours_and_hash_text_from_the_cache(here):
    (here / "own.py").write_text(
        "import numpy as np\nfrom core.compiled import kernel, scrambled\n"
        "@kernel\ndef mixed(n):\n    return scrambled(np.uint64(n)) % np.uint64(1000), hash('a') == hash('b')\n"
    )
    command = [sys.executable, "-B", "-c", "import own; print(*own.mixed(7), len(own.mixed.stats.cache_hits))"]
    outputs = [subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": "cache"}, text=True) for _ in "12"]
    expected = scramble(np.array([7], np.uint64))[0] % 1000
    assert outputs == [f"{expected} False 0\n", f"{expected} False 1\n"]


def test_pruning_spares_what_is_recent_in_use_or_not_ours(tmp_path):
    def aged(name, days, file="lock"):
        (folder := tmp_path / name).mkdir()
        (folder / file).touch()
        for path in (folder / file, folder):
            os.utime(path, (time.time() - days * 86_400,) * 2)
        return folder

    current = aged(f"array-{0:016x}", 0)
    kept = [aged(f"array-{days:016x}", days) for days in (2, 3, 4)] + [aged(f"layout-{1:016x}", 29)]
    kept += [aged(f"energy-{at:016x}", at / 10) for at in range(7)]
    kept += [aged("notes", 99), aged(f"notes-{1:016x}", 99, "notes.txt"), busy := aged(f"layout-{2:016x}", 99)]
    aged(f"array-{5:016x}", 5), aged(f"layout-{3:016x}", 31)
    with FileLock(busy / "lock"):
        for path in (busy / "lock", busy):
            os.utime(path, (0, 0))
        kernel_cache.prune(current)
    assert sorted(tmp_path.iterdir()) == sorted([current, *kept])
