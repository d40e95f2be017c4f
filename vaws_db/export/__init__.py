"""Results for other tools, one module per format."""
