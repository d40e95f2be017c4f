"""The .cfg file. It is read by hand because configparser forgets line numbers and stops at the first fault."""

import re
from pathlib import Path

from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import read_lines
from vaws_db.scenario.settings import SETTINGS, Settings, unquoted

SECTIONS = tuple(dict.fromkeys(name.partition(".")[0] for name in SETTINGS))

# VAWS needs all of [debris] even with debris off. A comment marks these values, so that they read back as not given.
PLACEHOLDERS = {
    "debris.region_name": "Capital_city",
    "debris.building_spacing": "20",
    "debris.debris_radius": "200",
    "debris.debris_angle": "45",
    "debris.source_items": "0",
    "debris.boundary_radius": "24",
    "debris.staggered_sources": "False",
}
_PLACEHOLDER_MARK = "# placeholder for VAWS; remove this line to use the value below"


def _without_comment(text: str) -> str:
    quoted = re.fullmatch(r"""\s*("[^"]*"|'[^']*')\s*([#;].*)?""", text)
    return quoted[1] if quoted else re.split(r"\s[#;]", text, maxsplit=1)[0].strip()


def read_settings(path: Path, problems: Problems) -> Settings | None:
    lines = read_lines(path, problems)
    if lines is None:
        return None
    file, section, last = path.name, None, None
    sections: set[str] = set()
    entries: dict[str, tuple[int, str]] = {}
    for number, line in enumerate(lines, start=1):
        text = line.strip()
        if not text or text[0] in "#;":
            continue
        heading = re.fullmatch(r"\[([^\]]*)\]\s*([#;].*)?", text)
        entry = re.fullmatch(r"([^=:]+)[=:](.*)", text)
        if heading:
            section, last = heading[1].strip().lower(), None
            sections.add(section)
            if section not in SECTIONS:
                message = "is not a known section, and is ignored"
                problems.unknown(file, number, None, heading[1], message, SECTIONS, "warning")
        elif section is None and not entry:
            problems.warn(file, number, None, text, "is above the first section, so it is read as a title")
        elif section is None:
            problems.error(file, number, None, text, "comes before any [section]")
        elif section not in SECTIONS:
            continue
        elif entry:
            last, value = f"{section}.{entry[1].strip().lower()}", _without_comment(entry[2])
            if last in entries:
                problems.error(file, number, last, value, f"sets the key again, after line {entries[last][0]}")
            elif lines[number - 2].strip() != _PLACEHOLDER_MARK or PLACEHOLDERS.get(last) != value:
                entries[last] = (number, value)
        elif last in entries and line[0].isspace():  # a long list goes on
            entries[last] = (entries[last][0], f"{entries[last][1]} {_without_comment(text)}")
        else:
            problems.error(file, number, None, text, "is neither a [section] nor a `key = value`")

    settings = Settings(file)
    for name, (number, value) in entries.items():
        if name not in SETTINGS:
            problems.unknown(file, number, None, name, "is not a known setting, and is ignored", SETTINGS, "warning")
        elif value:
            settings.assign(name, value, (file, number), problems)
        elif name != "main.model_name":
            problems.warn(file, number, name, None, "has no value, so it counts as not given")
    for required in ("main", "options"):
        if required not in sections:
            problems.error(file, None, None, None, f"has no [{required}] section")
    return settings if "main" in sections else None


def settings_text(settings: Settings) -> str:
    """The file as VAWS reads it."""
    texts = settings.texts()
    lines = []
    for section in SECTIONS:
        names = [name for name in SETTINGS if name.startswith(f"{section}.") and name in texts | PLACEHOLDERS]
        lines += [f"[{section}]"] if names else []
        for name in names:
            value = texts.get(name, PLACEHOLDERS.get(name, ""))
            if unquoted(_without_comment(f" {value}")) != value:  # quotes only where the value would be misread
                value = f"'{value}'" if '"' in value else f'"{value}"'
            lines += [_PLACEHOLDER_MARK] if name not in texts else []
            lines.append(f"{name.partition('.')[2]} = {value}".rstrip())
        lines += [""] if names else []
    return "\n".join(lines)
