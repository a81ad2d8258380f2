"""Utility-based provisioning, after Strunk, Thereska, Faloutsos and Ganger (CMU-PDL-07-106)."""

from core.provision.language import scalar_utility
from core.provision.metrics import Model, register_model

__all__ = ["Model", "register_model", "scalar_utility"]
