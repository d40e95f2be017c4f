"""The wind damage model: arrays in, arrays out."""
