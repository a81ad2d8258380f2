"""An erasure-coded array of mechanical disks, simulated event by event, with DACO's composite operation."""

from core.small_writes import SmallWrite, small_write_accesses, small_write_ios

__all__ = ["SmallWrite", "small_write_accesses", "small_write_ios"]
