"""The names of groups and datasets in results.h5."""

import re

# The group that holds each kind of component, by its field in `Houses` and in `Names`.
COMPONENTS = {"connections": "connection", "zones": "zone", "coverages": "coverage"}

_SPECIAL = re.compile(r"/|^\.$|%(?=2[5EF])")


def h5_name(name: str) -> str:
    """A user's name as a single HDF5 name.

    A slash and a lone dot are percent-encoded. So is a % that could be taken for such a code, so names stay distinct.
    """
    return _SPECIAL.sub(lambda match: f"%{ord(match[0]):02X}", name)
