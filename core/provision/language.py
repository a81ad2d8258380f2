"""An import path of release 1.0. The model is in `core.utility`."""

from core.utility import AGGREGATES, is_aggregate, parse_term, scalar_utility

__all__ = ["AGGREGATES", "is_aggregate", "parse_term", "scalar_utility"]
