"""Recognising a folder from before VAWS 2.3, whose files differ from today's in too many ways to list one by one."""

import re
from collections.abc import Iterator
from pathlib import Path

from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import find, read_lines

FEWEST_SIGNS = 2  # one alone is more likely a slip in a folder of today

_OLD_SETTINGS = ("no_simulations", "wind_speed_steps", "wind_fixed_dir", "terrain_cat", "house_name", "db_name")
# By file: words that only the old layout has, and words that only the newer ones have.
_OLD_WORDS = {"house_data.csv": ("cpe_cov", "cpe_str_cov"), "conn_groups.csv": ("water_ingress_order",)}
_NEW_WORDS = {
    "house_data.csv": "cpe_str_k",
    "conn_groups.csv": "flag_pressure",
    "damage_costing_data.csv": "water_ingress_order",
    "debris.csv": "flight_time",
}


def _text(path: Path | None) -> str:
    lines = None if path is None else read_lines(path, Problems())
    return "\n".join(lines or []).lower()


def _signs(settings_file: Path) -> Iterator[str]:
    ignored = Problems()
    settings = _text(settings_file)
    for key in _OLD_SETTINGS:
        if re.search(rf"^\s*{key}\s*[=:]", settings, re.MULTILINE):
            yield f"{settings_file.name} sets {key}"
    inputs = find(settings_file.parent, "input", ignored)
    if find(inputs, "houses", ignored):
        yield "there is a folder input/houses"
    for file, new_word in _NEW_WORDS.items():
        folder = find(inputs, "debris" if file == "debris.csv" else "house", ignored)
        text = _text(find(folder, file, ignored))
        if old_word := next((word for word in _OLD_WORDS.get(file, ()) if word in text), None):
            yield f"{file} has {old_word}"
        elif text and new_word not in re.sub(r"[ -]", "_", text):
            yield f"{file} lacks {new_word}"
        if re.search(r"replace_cost.*height", text):
            yield f"{file} has its keys in a header row"


def old_layout_message(settings_file: Path) -> str | None:
    """What to tell the user about a folder that has errors. None if its layout is not the old one."""
    signs = list(_signs(settings_file))
    if len(signs) < FEWEST_SIGNS:
        return None
    return (
        f"is in the layout of a VAWS older than 2.3, which cannot be read: {'; '.join(signs[:4])}. "
        "Run `vawsdb new DIR` for a folder in today's layout, and copy the values into it"
    )
