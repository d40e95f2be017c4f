"""The tour of the bundled house."""
