"""Access logs: which object was asked for, and when."""

from core.inputs.access.formats import recognises, resembles
from core.inputs.access.log import NO_PROJECT, AccessLog, inspect, read_access_log
from core.inputs.access.parameters import LogParameters, read_given_log

__all__ = [
    "NO_PROJECT",
    "AccessLog",
    "LogParameters",
    "inspect",
    "read_access_log",
    "read_given_log",
    "recognises",
    "resembles",
]
