"""The methods, and their parameters."""

from __future__ import annotations

from ctypes import c_char_p, c_int
from functools import cache
from typing import NamedTuple

from . import _raw
from ._handles import TASKS, outputs, read_names


class Parameter(NamedTuple):
    """One of a method's parameters.

    Attributes
    ----------
    default : str or None
        As it would be typed, or None if the parameter is optional or chosen from the data.
    range : str
        The values that it takes, in words.
    help : str
        What it does.

    Examples
    --------
    >>> import svmo
    >>> svmo.methods()["nu-svc"].parameters["nu"].default
    '0.5'
    """

    default: str | None
    range: str
    help: str


class Method(NamedTuple):
    """What `svmo.methods` says of a method.

    Attributes
    ----------
    task : str
        "classification", "regression" or "one-class".
    summary : str
        What it is for, in a sentence.
    parameters : dict
        Each `Parameter`, by its keyword.

    Examples
    --------
    >>> import svmo
    >>> method = svmo.methods()["nu-svr"]
    >>> method.task, "nu" in method.parameters
    ('regression', True)
    """

    task: str
    summary: str
    parameters: dict[str, Parameter]


def methods() -> dict[str, Method]:
    """Lists what the library offers.

    Returns
    -------
    dict
        Each `Method` by its name, the default first.

    Examples
    --------
    >>> import svmo
    >>> next(iter(svmo.methods()))
    'c-svc'
    """
    return {name: _method(name.encode()) for name in read_names(_raw.svmo_method_names)}


@cache
def task_of(method: str) -> str:
    return TASKS[outputs(_raw.svmo_method_info, (c_int, c_char_p), method.encode())[0]]


def _method(method: bytes) -> Method:
    def parameter(name: str) -> Parameter:
        _, default, accepted, text = outputs(_raw.svmo_parameter_info, (c_int, *[c_char_p] * 3), method, name.encode())
        return Parameter(default and default.decode(), accepted.decode(), text.decode())

    task, summary = outputs(_raw.svmo_method_info, (c_int, c_char_p), method)
    names = read_names(_raw.svmo_parameter_names, method)
    return Method(TASKS[task], summary.decode(), {name.replace("-", "_"): parameter(name) for name in names})
