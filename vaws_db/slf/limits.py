"""The sizes past which an inventory or a run is refused. All are far above real use."""

COMPONENTS = 2_000
GROUPS = 200
STATES = 10
REALISATIONS = 1_000_000
GRID_POINTS = 10_001
QUANTILES = 20
DRAWS = 20_000_000_000  # components × realisations × grid points
