"""The metrics that a utility can name (the paper's Table 3), and the models that give them."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from core.arrays import Array
from core.provision.designs import Designs
from core.provision.system import System

COMPONENTS = ("client", "dataset", "node", "workload")

Values = Mapping[str, Array]


@dataclass(frozen=True)
class Model:
    """Annotates a whole population of designs with `metrics`, each named `COMPONENT.name` or `system.name`.

    `compute` gets the system, the designs, and the metrics of the models before it. It returns an array for
    each of its own, in their order, with a row for each design and a column for each such component (one for
    `system`). It must treat the nodes of one entry alike, since the solvers take them to be interchangeable.
    """

    metrics: tuple[str, ...]
    compute: Callable[[System, Designs, Values], Array | tuple[Array, ...]]


def _built_in(module: str, **metrics: str) -> Model:
    """Imported on first use, so that a scenario can be checked without numba."""

    def compute(system: System, designs: Designs, _: Values) -> tuple[Array, ...]:
        return tuple(importlib.import_module(f"core.provision.{module}").compute(system, designs))

    return Model(tuple(f"{of}.{name}" for of, names in metrics.items() for name in names.split()), compute)


RESOURCES = _built_in(
    "resources",
    dataset="m n l size_gb blowup",
    node="used capacity_used_gb capacity_utilization power_w cost",
    system="nodes_used capacity_used_gb capacity_utilization power_w cost overcommitted_gb",
)
PROTECTION = _built_in("protection", dataset="availability nines afr mttf_hours")
PERFORMANCE = _built_in(
    "performance",
    workload="iops bandwidth_mb_s latency_ms",
    node="disk_utilization net_utilization",
    client="cpu_utilization net_utilization",
)
BUILT_IN = (RESOURCES, PROTECTION, PERFORMANCE)
MODELS = list(BUILT_IN)


def register_model(model: Model) -> None:
    """Let utilities name the metrics of one more model."""
    for name in model.metrics:
        of, _, metric = name.partition(".")
        if of not in (*COMPONENTS, "system") or not metric.isidentifier():
            raise ValueError(f"{name} must be COMPONENT.name, for one of {', '.join(COMPONENTS)}, system.")
        if name in metric_names():
            raise ValueError(f"there is a metric {name} already.")
    MODELS.append(model)


def metric_names() -> list[str]:
    return [name for model in MODELS for name in model.metrics]
