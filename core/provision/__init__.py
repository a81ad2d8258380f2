"""Utility-based provisioning, after Strunk, Thereska, Faloutsos and Ganger (CMU-PDL-07-106)."""

from core.provision.language import scalar_utility

__all__ = ["scalar_utility"]
