"""Putting uploaded files into a scratch folder, and nowhere else."""

import re
import stat
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import h5py
from starlette.datastructures import UploadFile

from vaws_db.errors import VawsError
from vaws_db.serve import limits

INPUT_ENDINGS = (".cfg", ".csv", ".toml")  # an import reads no other file, so no other is written

_NOT_ON_EVERY_SYSTEM = re.compile(r'[\x00-\x1f<>:"|?*]|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)|[. ]$', re.IGNORECASE)
_MOST_FOLDERS_DEEP = 16
_BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)


def _parts(name: str) -> list[str]:
    """Split a sent name into its folders and file. Refuse one that could lead out of a folder on any system."""
    parts = [part for part in name.replace("\\", "/").split("/") if part != "."]
    if not parts or len(parts) > _MOST_FOLDERS_DEEP or any(not p or _NOT_ON_EVERY_SYSTEM.search(p) for p in parts):
        raise VawsError(f"the name {name[:200]!r} is not a plain name inside the upload, so nothing was imported")
    return parts


def _is_input(name: str) -> bool:
    """Hidden files are those that macOS and Excel leave beside the real ones."""
    last = re.split(r"[/\\]", name)[-1]
    return last.lower().endswith(INPUT_ENDINGS) and not last.startswith((".", "~$"))


class _Folder:
    """A folder that takes files up to a total size and count."""

    def __init__(self, path: Path, most_bytes: int) -> None:
        self.path = path
        self.files: list[Path] = []
        self._most_bytes = most_bytes
        self._bytes = 0

    def add(self, parts: Sequence[str], source: IO[bytes]) -> Path:
        """Copy `source` in. Its bytes are counted as they come, because an archive can lie about their number."""
        if len(self.files) >= limits.SCENARIO_FILES:
            raise VawsError(f"the upload has more than the limit of {limits.SCENARIO_FILES:,} input files")
        target = self.path.joinpath(*parts)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            file = target.open("xb")
        except OSError as error:
            raise VawsError(f"cannot unpack {'/'.join(parts)[:200]}: {error.strerror}") from error
        with file:
            while chunk := source.read(limits.MB):
                self._bytes += len(chunk)
                if self._bytes > self._most_bytes:
                    raise VawsError(f"the upload holds more than the limit of {limits.in_words(self._most_bytes)}")
                file.write(chunk)
        self.files.append(target)
        return target


def _add_member(folder: _Folder, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    parts = _parts(member.filename)
    if stat.S_ISLNK(member.external_attr >> 16):
        raise VawsError(f"{member.filename} in the zip is a link, and not a file")
    if member.flag_bits & 1:
        raise VawsError("the zip has a password: unpack it, and upload the folder")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python unpacks the other methods a whole block at a time, and one block can swell past any limit.
        raise VawsError("the zip uses an unusual compression: unpack it, and upload the folder")
    with archive.open(member) as source:
        folder.add(parts, source)


def _unzip(upload: UploadFile, into: Path) -> list[Path]:
    # A zip of a folder's contents has no folder of its own, so it takes the zip's name.
    folder = _Folder(into / Path(_parts(upload.filename or "")[-1]).stem.rstrip(". "), limits.SCENARIO_BYTES)
    try:
        with zipfile.ZipFile(upload.file) as archive:
            for member in archive.infolist():
                if _is_input(member.filename):
                    _add_member(folder, archive, member)
    except _BAD_ARCHIVE as error:
        raise VawsError(f"{upload.filename} is not a zip file that can be read: {error}") from error
    return folder.files


def _scenario_among(files: Sequence[Path]) -> Path:
    """Return the folder that has the .cfg, else the one description."""
    folders = sorted({file.parent for file in files if file.suffix.lower() == ".cfg"})
    found = folders or [file for file in files if file.suffix.lower() == ".toml"]
    if not found:
        raise VawsError("the upload has no .cfg file: choose the scenario's own folder, which holds a .cfg and input/")
    if len(found) > 1:
        names = ", ".join(path.name for path in found[:5])
        raise VawsError(f"the upload holds {len(found)} scenarios, among them {names}: upload one at a time")
    return found[0]


def save_scenario(uploads: Sequence[UploadFile], into: Path) -> Path:
    """Write a folder's files, a zip's or a description under `into`. Return the path that `import` would be given."""
    if len(uploads) == 1 and (uploads[0].filename or "").lower().endswith(".zip"):
        return _scenario_among(_unzip(uploads[0], into))
    folder = _Folder(into, limits.SCENARIO_BYTES)
    for upload in uploads:
        if _is_input(upload.filename or ""):
            folder.add(_parts(upload.filename or ""), upload.file)
    return _scenario_among(folder.files)


def _part_kept_elsewhere(file: h5py.File) -> str | None:
    """Return the name of a link or dataset that HDF5 would read from another file, if there is one."""

    def check(name: bytes, link: h5py.h5l.LinkInfo) -> str | None:
        if link.type == h5py.h5l.TYPE_SOFT:  # it leads to another link, which has its own turn
            return None
        part = file[name] if link.type == h5py.h5l.TYPE_HARD else None
        is_elsewhere = part is None or (isinstance(part, h5py.Dataset) and (part.external or part.is_virtual))
        return name.decode(errors="replace") if is_elsewhere else None

    found: str | None = file.id.links.visit(check, info=True)
    return found


def save_results(upload: UploadFile, into: Path) -> Path:
    """Write a results.h5 into the folder `into`. Refuse one that refers to other files, which would be the server's."""
    path = _Folder(into, limits.RESULTS_BYTES).add(_parts(upload.filename or "")[-1:], upload.file)
    try:
        with h5py.File(path) as file:
            part = _part_kept_elsewhere(file)
    except (OSError, KeyError, RuntimeError) as error:
        raise VawsError(f"{path.name} is not an HDF5 file that can be read") from error
    if part is not None:
        raise VawsError(f"{path.name} keeps {part[:200]} in another file, which an upload may not do")
    return path
