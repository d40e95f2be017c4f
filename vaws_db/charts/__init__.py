"""Frames in, figures and HTML out."""
