"""Durability, usable space, latency and cost of an erasure-coded pool."""
