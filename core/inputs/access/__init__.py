"""Access logs: which object was asked for, and when."""

from core.inputs.access.formats import TraceFormat, recognises
from core.inputs.access.log import NO_PROJECT, AccessLog, inspect, read_access_log

__all__ = ["NO_PROJECT", "AccessLog", "TraceFormat", "inspect", "read_access_log", "recognises"]
