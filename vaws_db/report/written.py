"""What `report` and `plot` return."""

from collections.abc import Iterable


class Written(list[str]):
    """The warnings of a report or a picture, as a list. `runs` says which run each name meant."""

    runs: tuple[str, ...]  # one line for each run, with its version, size and overrides

    def __init__(self, warnings: Iterable[str] = (), runs: Iterable[str] = ()) -> None:
        super().__init__(dict.fromkeys(warnings))
        self.runs = tuple(runs)
