"""The library's warnings as Python's."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Iterable, Mapping
from types import CodeType, FrameType

#: A warning is laid at the first line outside these packages, which is the user's own call.
_GO_BETWEENS = ("svmo", "sklearn", "joblib")
#: Each code that has been shown, and where. Python's own record will not do: it goes by the text, whose figures vary,
#: and scikit-learn's use of `catch_warnings` clears it at every fit.
_shown: set[tuple[str, CodeType, int]] = set()


class SvmoWarning(UserWarning):
    """Something that makes a model doubtful, with its cure.

    Attributes
    ----------
    code : str
        Its kind. A release may reword the text, and never changes this.

    Examples
    --------
    >>> import svmo
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as records:
    ...     warnings.simplefilter("always", svmo.SvmoWarning)
    ...     model = svmo.fit([[row] for row in range(40)], [0, 1] * 20, gamma=1e6)
    >>> "gamma-too-large" in [record.message.code for record in records]
    True
    """

    code = "unknown"


def warn(sentences: Iterable[str], codes: Iterable[str], spellings: Mapping[str, str] | None = None) -> None:
    """The library writes a parameter as 'name'. `spellings` are those that the caller has for some of them."""
    for sentence, code in zip(sentences, codes):
        text = re.sub(r"'([a-z-]+)'", lambda name: (spellings or {}).get(name[1], name[0].replace("-", "_")), sentence)
        _show(text, code)


def warn_of_table(notes: list[str], codes: list[str]) -> None:
    """What the library assumed, left out or filled in. Notes with one code go together, since each code shows once."""
    for code in dict.fromkeys(codes):
        _show("\n".join(note for note, own in zip(notes, codes) if own == code), code)


def _show(text: str, code: str) -> None:
    warning = _category(code)(text)
    vars(warning)["code"] = code
    caller = _caller()
    module, line = caller.f_globals.get("__name__", "<string>"), caller.f_lineno
    if _action(warning, module, line) in ("default", "module", "once"):
        if (code, caller.f_code, line) in _shown:
            return
        _shown.add((code, caller.f_code, line))
    warnings.warn_explicit(warning, type(warning), caller.f_code.co_filename, line, module)


def _category(code: str) -> type[Warning]:
    if code != "no-convergence":
        return SvmoWarning
    try:
        from sklearn.exceptions import ConvergenceWarning
    except ImportError:
        return SvmoWarning
    return ConvergenceWarning


def _caller() -> FrameType:
    frame = inspect.currentframe()
    assert frame is not None
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _GO_BETWEENS:
        frame = frame.f_back
    return frame


def _action(warning: Warning, module: str, line: int) -> str:
    """What the filters say to do with it."""
    for action, text_pattern, category, module_pattern, wanted_line in warnings.filters:
        is_its_kind = isinstance(warning, category) and re.match(text_pattern or "", str(warning))
        if is_its_kind and re.match(module_pattern or "", module) and wanted_line in (0, line):
            return action
    return "default"
