"""The app's limits. The pages and docs/app.md state them, and the commands have none of them."""

MB = 1_000_000

FORM_BYTES = 5 * MB
FORM_FIELDS = 20_000

SCENARIO_BYTES = 100 * MB  # of a folder or a zip as it is sent, and again of a zip's inputs once unpacked
SCENARIO_FILES = 1_000
RESULTS_BYTES = 2_000 * MB  # of a results.h5

SQL_SECONDS = 10
SQL_ROWS = 1_000
SQL_CELL_CHARACTERS = 2_000

JOBS_AT_ONCE = 3


def most_bytes(path: str) -> int:
    """Return the largest body that a request to this route may have."""
    return {"/upload/scenario": SCENARIO_BYTES, "/upload/results": RESULTS_BYTES}.get(path, FORM_BYTES)


def in_words(size: int) -> str:
    return f"{size / MB:,g} MB"
