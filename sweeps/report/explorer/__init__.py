"""The part of the report that the reader steers. Python packs the designs; the scripts here draw them with BokehJS."""
