"""Removing, compacting and verifying."""
