"""Where the schema, the queries and the example scenarios are."""

from pathlib import Path
from typing import Literal


def bundled(folder: Literal["schema", "queries", "scenarios"]) -> Path:
    """The folder inside an installed package, or at the top of a checkout."""
    package = Path(__file__).parent
    installed = package / "_bundled" / folder
    return installed if installed.is_dir() else package.parent / folder
