"""The sizes past which a scenario is refused. All are far above real use."""

CONNECTIONS = 20_000
ZONES = 20_000
COVERAGES = 2_000
GROUPS = 200
SPEED_STEPS = 2_000
MODELS = 1_000_000
MODEL_STEPS = 100_000_000  # models × speed steps
COMPONENT_ROWS = 500_000_000  # that --detail or --trace may store
DEBRIS_SOURCES = 100_000
DEBRIS_ITEMS = 10_000_000  # per house: source_items × sources
GRID = 100_000  # columns, and rows, of a section

HIGHEST_USUAL_MULTIPLIER = 4  # of a gust profile; past it there is only a warning

COHORT = 1_000  # the most houses that share their debris and wetting. Results depend on it, so it must never change

ROWS = {"connections": CONNECTIONS, "zones": ZONES, "coverages": COVERAGES, "conn_groups": GROUPS}
