"""Puts our estimators in the place of scikit-learn's, for libraries that build their own."""

from __future__ import annotations

import inspect
import sys
from importlib import import_module
from types import ModuleType

_NAMES = ("SVC", "NuSVC", "SVR", "NuSVR", "OneClassSVM", "LinearSVC", "LinearSVR")
#: Pickles of scikit-learn's own estimators find their classes here.
_HOME = "sklearn.svm._classes"
#: While the patch holds: the modules that had one of our classes already, each with its name.
_held_before: set[tuple[str, str]] | None = None


def _holders(source: str) -> list[tuple[str, str]]:
    """Each module that has one of the `source`'s classes under its own name."""
    classes = {name: getattr(import_module(source), name) for name in _NAMES}
    modules = [(key, module) for key, module in list(sys.modules.items()) if isinstance(module, ModuleType)]
    others = [(key, vars(module)) for key, module in modules if key != _HOME and key.partition(".")[0] != "svmo"]
    return [(key, name) for key, names in others for name, own in classes.items() if names.get(name) is own]


def _replace(holders: list[tuple[str, str]], source: str) -> None:
    for key, name in holders:
        setattr(sys.modules[key], name, getattr(import_module(source), name))


def patch_sklearn() -> None:
    """Makes `sklearn.svm`, and every library that has imported from it, give our estimators.

    The calling module keeps what it has imported. `unpatch_sklearn` undoes it.

    Examples
    --------
    >>> import svmo
    >>> import sklearn.svm
    >>> svmo.patch_sklearn()
    >>> sklearn.svm.SVC is svmo.SVC
    True
    >>> svmo.unpatch_sklearn()
    """
    global _held_before
    if _held_before is None:
        _held_before = set(_holders("svmo"))
    caller = sys._getframe(1).f_globals.get("__name__")
    _replace([holder for holder in _holders(_HOME) if holder[0] != caller], "svmo")


def unpatch_sklearn() -> None:
    """Undoes `patch_sklearn`, also in the libraries that were imported meanwhile.

    Examples
    --------
    >>> import svmo
    >>> import sklearn.svm
    >>> svmo.patch_sklearn()
    >>> svmo.unpatch_sklearn()
    >>> sklearn.svm.SVC is svmo.SVC
    False
    """
    global _held_before
    if _held_before is not None:
        patched = [holder for holder in _holders("svmo") if holder not in _held_before and not _imports_ours(*holder)]
        _replace(patched, _HOME)
        _held_before = None


def _imports_ours(key: str, name: str) -> bool:
    """Whether a module has asked for our class itself."""
    try:
        lines = inspect.getsource(sys.modules[key]).splitlines()
    except (OSError, TypeError):
        return key == "__main__"
    return any(line.lstrip().startswith("from svmo import") and (name in line or "(" in line) for line in lines)
