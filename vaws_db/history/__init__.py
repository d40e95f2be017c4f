"""Importing, listing, comparing, checking out, removing and verifying versions."""
