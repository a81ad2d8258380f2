"""From a `model:` line or a plain function to a `Study`, with the files that its arguments name."""
