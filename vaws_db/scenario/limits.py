"""The sizes past which input is refused. All are far above real use."""

FILE_BYTES = 50_000_000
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
NAME_LENGTH = 200
MAGNITUDE = 1e15  # of any number, so that no product of inputs overflows

ROWS = {"connections": CONNECTIONS, "zones": ZONES, "coverages": COVERAGES, "conn_groups": GROUPS}
