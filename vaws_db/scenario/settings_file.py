"""The .cfg file. It is read by hand because configparser forgets line numbers and stops at the first fault."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import read_lines
from vaws_db.scenario.setting_definitions import LEVELS_SWITCH, SETTINGS, unquoted
from vaws_db.scenario.settings import Settings, is_construction_level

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


class _Entry(NamedTuple):
    line: int
    value: str


@dataclass
class _Parser:
    """Gathers the sections and entries of a file, one line at a time."""

    file: str
    problems: Problems
    sections: dict[str, int] = field(default_factory=dict)  # with the line of each heading
    entries: dict[str, _Entry] = field(default_factory=dict)  # by `section.key`
    section: str | None = None
    last_name: str | None = None

    def read(self, number: int, line: str, line_above: str) -> None:
        text = line.strip()
        if not text or text[0] in "#;":
            return
        heading = re.fullmatch(r"\[([^\]]*)\]\s*([#;].*)?", text)
        entry = re.fullmatch(r"([^=:]+)[=:](.*)", text)
        if heading:
            self._start_section(number, heading[1])
        elif self.section is None and not entry:
            self.problems.warn(self.file, number, None, text, "is above the first section, so it is read as a title")
        elif self.section is None:
            self.problems.error(self.file, number, None, text, "comes before any [section]")
        elif self.section not in SECTIONS:
            return
        elif entry:
            self._add_entry(number, entry[1], _without_comment(entry[2]), line_above)
        elif self.last_name in self.entries and line[0].isspace():  # a long list goes on
            begun = self.entries[self.last_name]
            self.entries[self.last_name] = begun._replace(value=f"{begun.value} {_without_comment(text)}")
        else:
            self.problems.error(self.file, number, None, text, "is neither a [section] nor a `key = value`")

    def _start_section(self, number: int, heading: str) -> None:
        self.section = heading.strip().lower()
        self.last_name = None
        self.sections.setdefault(self.section, number)
        if self.section not in SECTIONS:
            message = "is not a known section, and is ignored"
            self.problems.unknown(self.file, number, None, heading, message, SECTIONS, "warning")

    def _add_entry(self, number: int, key: str, value: str, line_above: str) -> None:
        name = self.last_name = f"{self.section}.{key.strip().lower()}"
        is_placeholder = line_above.strip() == _PLACEHOLDER_MARK and PLACEHOLDERS.get(name) == value
        if name in self.entries:
            self.problems.error(
                self.file, number, name, value, f"sets the key again, after line {self.entries[name].line}"
            )
        elif not is_placeholder:
            self.entries[name] = _Entry(number, value)


def _assign(settings: Settings, name: str, entry: _Entry, problems: Problems) -> None:
    if name not in SETTINGS:
        message = "is not a known setting, and is ignored"
        problems.unknown(settings.file, entry.line, None, name, message, SETTINGS, "warning")
    elif entry.value:
        # VAWS reads the file with configparser, for which %% is one %.
        settings.assign(name, entry.value.replace("%%", "%"), (settings.file, entry.line), problems)
    elif name != "main.model_name":
        problems.warn(settings.file, entry.line, name, None, "has no value, so it counts as not given")


def read_settings(path: Path, problems: Problems) -> Settings | None:
    """The settings of a .cfg file. None if the file cannot be read, or has no [main] section."""
    lines = read_lines(path, problems)
    if lines is None:
        return None
    parser = _Parser(path.name, problems)
    for number, (line_above, line) in enumerate(zip(["", *lines], lines, strict=False), start=1):
        parser.read(number, line, line_above)

    settings = Settings(path.name)
    levels = {name: entry for name, entry in parser.entries.items() if is_construction_level(name)}
    for name, entry in parser.entries.items():
        if name not in levels:
            _assign(settings, name, entry, problems)
    if settings[LEVELS_SWITCH]:
        for name, entry in levels.items():
            _assign(settings, name, entry, problems)
    elif levels:
        message = (
            "is left out, as VAWS has left it out since 3.2. To use it, put construction_levels = True under [options]"
        )
        problems.warn(path.name, parser.sections["construction_levels"], None, "[construction_levels]", message)

    for required in ("main", "options"):
        if required not in parser.sections:
            problems.error(path.name, None, None, None, f"has no [{required}] section")
    return settings if "main" in parser.sections else None


def _written(value: str) -> str:
    """A value as both VAWS and we read it back. It gets quotes only where it would be misread without them."""
    value = value.replace("%", "%%")
    if unquoted(_without_comment(f" {value}")) == value:
        return value
    return f"'{value}'" if '"' in value else f'"{value}"'


def settings_text(settings: Settings) -> str:
    """The file as VAWS reads it."""
    texts = settings.texts()
    if settings[LEVELS_SWITCH]:
        texts[LEVELS_SWITCH] = "True"
    values = PLACEHOLDERS | texts
    lines = []
    for section in SECTIONS:
        names = [name for name in SETTINGS if name.startswith(f"{section}.") and name in values]
        if not names:
            continue
        lines.append(f"[{section}]")
        for name in names:
            if name not in texts:
                lines.append(_PLACEHOLDER_MARK)
            lines.append(f"{name.partition('.')[2]} = {_written(values[name])}".rstrip())
        lines.append("")
    return "\n".join(lines)
