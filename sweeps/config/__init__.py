"""From a command line to composed configs: the catalog of options, overrides, Hydra and the settings."""
