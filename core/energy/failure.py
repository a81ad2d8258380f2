"""An import path of release 1.0. The model is in `core.failure_curves`."""

from core.failure_curves import (
    MOST_TRANSITIONS,
    PAPER_AGE,
    PAPER_MODEL,
    Estimate,
    FailureModel,
    base_afr,
    frequency_adder,
    p_any_failure,
    relative_afr,
    temperature_factor,
)

__all__ = [
    "MOST_TRANSITIONS",
    "PAPER_AGE",
    "PAPER_MODEL",
    "Estimate",
    "FailureModel",
    "base_afr",
    "frequency_adder",
    "p_any_failure",
    "relative_afr",
    "temperature_factor",
]
