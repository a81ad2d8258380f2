"""The trials that the engine and its peers are timed on, and the programs that run them on the peers."""

import random
import sys
import time
from pathlib import Path
from typing import Any


def trivial(a: int, b: float) -> dict[str, float]:
    return {"y": a * b}


def busy(a: int, spread: float) -> dict[str, float]:
    """50 ms of work on average; the longest takes `spread` times as long as the shortest."""
    shares = [spread ** (step / 99) for step in range(100)]
    started, until = (
        time.time(),
        time.process_time() + 0.05 * random.Random(a).choice(shares) * 100 / sum(shares),
    )
    while time.process_time() < until:
        pass
    return {"started": started, "ended": time.time()}


def configure(folder: Path) -> list[str]:
    """Write both as studies, and return the option that finds them."""
    (folder / "conf" / "study").mkdir(parents=True)
    for name, defaults in (("trivial", "a: 1\nb: 2.0"), ("busy", "a: 1\nspread: 1")):
        (folder / "conf" / "study" / f"{name}.yaml").write_text(f"model: benchmarks.toys.{name}\n{defaults}\n")
    return ["--config-dir", "conf"]


def _hydra_multirun() -> None:
    import hydra

    @hydra.main(version_base="1.3", config_path=None)
    def main(config: Any) -> None:
        trivial(config.a, config.b)

    main()


def _ray_tune(count: int) -> None:
    from sweeps.engine.ray_session import local_ray

    with local_ray(None):
        from ray import tune

        tune.Tuner(
            lambda config: {"y": config["a"] * config["b"]},
            param_space={"a": tune.grid_search(range(count)), "b": 2.0},
            tune_config=tune.TuneConfig(reuse_actors=True),
            run_config=tune.RunConfig(storage_path=str(Path.cwd()), verbose=0),
        ).fit()


def _driver_cost(count: int) -> None:
    """Print the driver's CPU time for one batch: that of `count` batches of one trial each, over `count`."""
    import sweeps
    from sweeps.engine import dispatch
    from sweeps.engine.ray_session import local_ray

    dispatch.MAX_BATCH = 1
    with local_ray(None):
        spent = []
        for size in (10, 20, count + 20):
            started = time.process_time()
            sweeps.run("trivial", config_dir="conf", a=range(size), engine="ray", out=f"cost-{size}", quiet=True)
            spent.append(time.process_time() - started)
    print((spent[2] - spent[1]) / count)


if __name__ == "__main__":
    program = sys.argv.pop(1)
    if program == "hydra":
        _hydra_multirun()
    else:
        {"tune": _ray_tune, "driver": _driver_cost}[program](int(sys.argv[1]))
