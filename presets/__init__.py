"""The specs that ship with fn-tui, as TOML files in this folder."""
