"""results.h5, in both directions."""
