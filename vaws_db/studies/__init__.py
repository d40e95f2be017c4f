"""Deriving, comparing, sweeping and ranking retrofits."""
