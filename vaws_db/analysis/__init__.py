"""Curve fits, paired comparison and annual loss."""
