"""Planning, simulating and recording one run."""
