"""Finds and opens the C library."""

import os
import sys
from ctypes import CDLL
from pathlib import Path
from typing import Any


def _location() -> Path:
    """A wheel's own copy, or else the one under SVMO_PREFIX, or else the one that an editable install built."""
    name = {"win32": "svmo.dll", "darwin": "libsvmo.dylib"}.get(sys.platform, "libsvmo.so")
    own = Path(__file__).with_name(name)
    if own.exists():
        return own
    if os.environ.get("SVMO_PREFIX"):
        return Path(os.environ["SVMO_PREFIX"], "bin" if sys.platform == "win32" else "lib", name)
    return next(filter(os.path.exists, (Path(folder, "svmo.libs", name) for folder in sys.path)), own)


def _open() -> CDLL:
    try:
        # A call through CDLL releases the GIL.
        return CDLL(str(_location()))
    except OSError as failure:
        raise ImportError(f"the svmo library was not found; install the package with pip ({failure})") from None


_LIBRARY = _open()


def declare(name: str, result: Any, *arguments: Any) -> Any:
    function = getattr(_LIBRARY, name)
    function.restype = result
    function.argtypes = arguments
    return function
