"""The methods, and their parameters."""

from __future__ import annotations

from ctypes import c_char_p, c_int
from functools import cache
from typing import NamedTuple

from . import _raw
from ._handles import TASKS, outputs, read_names


class Parameter(NamedTuple):
    """`default` is as it would be typed, or None if it is optional or chosen from the data."""

    default: str | None
    range: str
    help: str


class Method(NamedTuple):
    """`task` is "classification", "regression" or "one-class". `parameters` are by keyword."""

    task: str
    summary: str
    parameters: dict[str, Parameter]


def methods() -> dict[str, Method]:
    """Every method by name, the default first."""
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
