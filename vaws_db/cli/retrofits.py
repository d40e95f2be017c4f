"""Deriving, comparing and sweeping retrofits."""
