"""Erasure codes: their families, which losses they decode, and the ways in which people spell them."""

from core.codes.families import MAX_WIDTH, AzureLrc, CephLrc, Clay, Code, Draid, SetParity, TwoLevel
from core.codes.patterns import Structure

__all__ = ["MAX_WIDTH", "AzureLrc", "CephLrc", "Clay", "Code", "Draid", "SetParity", "Structure", "TwoLevel"]
