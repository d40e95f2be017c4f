"""Storey loss functions."""
