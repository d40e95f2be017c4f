"""Windows' refusal to touch a file that another program has open, on any system."""

import errno
import os


def hold_open(monkeypatch, path, only_as_target=False):
    """Make renaming, replacing and deleting `path` fail. With `only_as_target`, only `os.replace` onto it fails."""

    def refusing(function):
        def call(*paths, **options):
            if os.fspath(path) in map(os.fspath, paths[-1:] if only_as_target else paths):
                raise PermissionError(errno.EACCES, "The file is being used by another process", os.fspath(path))
            return function(*paths, **options)

        return call

    for name in ["replace"] if only_as_target else ["replace", "rename", "unlink"]:
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
