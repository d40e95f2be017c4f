"""The copy of a database that is kept before its format is upgraded."""

import filecmp
import os
import shutil
from itertools import count
from pathlib import Path

from vaws_db.files import keep_permissions, remove, scratch_path


def _same(file: str, other: str) -> bool:
    return os.path.exists(other) and filecmp.cmp(file, other, shallow=False)


def back_up(path: Path, old_format: int) -> None:
    """Copy the database and its log, if it has one. The caller holds it open for reading, to keep writers out."""
    aside = scratch_path(path.parent)
    # The file itself comes last, and is opened once: on POSIX, closing any handle to it drops our lock.
    endings = [".wal", ""] if Path(f"{path}.wal").exists() else [""]
    try:
        for ending in endings:
            shutil.copyfile(f"{path}{ending}", f"{aside}{ending}")
            keep_permissions(path, Path(f"{aside}{ending}"))
        for number in count(1):
            backup = f"{path}.format{old_format}.backup{number if number > 1 else ''}"
            if not os.path.exists(backup):
                break
            if all(_same(f"{aside}{ending}", f"{backup}{ending}") for ending in endings):
                return  # another process, or an upgrade that failed, has already made this backup
        for ending in endings:
            os.replace(f"{aside}{ending}", f"{backup}{ending}")
    finally:
        for ending in endings:
            remove(Path(f"{aside}{ending}"))
