"""Readers for users' files.

`files`, `text`, `tables`, `numbers`, `times` and `yaml_files` deal with the ordinary mess once, for all formats.
A format's module has `recognises(path)` and `inspect(source)`, and is listed in `inspection`. A table's
also has `resembles(path)`, by which a near miss gets its reader's message.
"""
