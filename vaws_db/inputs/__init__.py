"""Typed reading of any table, TOML file or argument."""
