"""Finds and opens the C library."""

import os
import sys
from ctypes import CDLL
from pathlib import Path
from typing import Any


def _open() -> CDLL:
    """The package's own copy, or else the one under SVMO_PREFIX."""
    name = {"win32": "svmo.dll", "darwin": "libsvmo.dylib"}.get(sys.platform, "libsvmo.so")
    path = Path(__file__).with_name(name)
    if not path.exists() and "SVMO_PREFIX" in os.environ:
        path = Path(os.environ["SVMO_PREFIX"], "bin" if sys.platform == "win32" else "lib", name)
    try:
        # A call through CDLL releases the GIL.
        return CDLL(str(path))
    except OSError as failure:
        raise ImportError(f"the svmo library was not found; install the package with pip ({failure})") from None


_LIBRARY = _open()


def declare(name: str, result: Any, *arguments: Any) -> Any:
    function = getattr(_LIBRARY, name)
    function.restype = result
    function.argtypes = arguments
    return function
