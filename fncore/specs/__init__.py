"""Specs: read from TOML, changed by `--set`, checked, and expanded into points."""
