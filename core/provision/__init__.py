"""Utility-based provisioning, after Strunk, Thereska, Faloutsos and Ganger (CMU-PDL-07-106)."""

from core.provision.metrics import Model, register_model
from core.utility import scalar_utility

__all__ = ["Model", "register_model", "scalar_utility"]
