"""Block traces: when which bytes of a device were read or written."""

from core.inputs.block.detection import recognises, resembles
from core.inputs.block.formats import AddressUnit, TraceFormat
from core.inputs.block.trace import BlockTrace, inspect, read_block_trace

__all__ = ["AddressUnit", "BlockTrace", "TraceFormat", "inspect", "read_block_trace", "recognises", "resembles"]
