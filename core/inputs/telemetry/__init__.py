"""Telemetry: each drive's throughput and latency over time; and labels of the drives known to be slow."""

from core.inputs.telemetry.hosts import Host, inspect, read_hosts, recognises, resembles
from core.inputs.telemetry.labels import Label, read_labels
from core.inputs.telemetry.samples import Direction

__all__ = ["Direction", "Host", "Label", "inspect", "read_hosts", "read_labels", "recognises", "resembles"]
