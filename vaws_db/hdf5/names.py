"""Users' names as single HDF5 names."""

import re

_SPECIAL = re.compile(r"/|^\.$|%(?=2[5EF])")


def h5_name(name: str) -> str:
    """A slash, and a lone dot, are percent-encoded. So is a % that could be taken for that, so names stay distinct."""
    return _SPECIAL.sub(lambda match: f"%{ord(match[0]):02X}", name)
