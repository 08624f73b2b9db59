"""Ownership of the library's handles, and its conventions for errors, outputs and parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from ctypes import POINTER, addressof, byref, c_char, c_char_p, c_double, c_size_t, c_void_p
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from . import _raw

_ERRORS: dict[int, type[Exception]] = {
    _raw.SVMO_ERROR_IO: OSError,
    _raw.SVMO_ERROR_OUT_OF_MEMORY: MemoryError,
    _raw.SVMO_ERROR_CANCELLED: RuntimeError,
    _raw.SVMO_ERROR_INTERNAL: RuntimeError,
}
_NAMES = POINTER(c_char_p)
TASKS = ("classification", "regression", "one-class")
ENDINGS = ("converged", "stalled", "iteration limit", "time limit", "cancelled")


def coded(error: Exception, code: str) -> Exception:
    vars(error)["code"] = code
    return error


def check(status: int) -> None:
    if status:
        code = _raw.svmo_last_error_code().decode()
        raise coded(_ERRORS.get(status, ValueError)(_raw.svmo_last_error().decode()), code)


class Handle:
    """ctypes takes it for its pointer. `kept` is whatever the library refers to while the handle lives."""

    __slots__ = ("_as_parameter_", "free", "kept")

    def __init__(self, free: Callable[[c_void_p], None]) -> None:
        self._as_parameter_ = c_void_p()
        self.free = partial(free, self._as_parameter_)
        self.kept: Any = None

    # This runs no Python code. If it did, a waiting signal's handler would run there, and its exception be dropped.
    __del__ = property(attrgetter("free"))


def make(free: Callable[[c_void_p], None], function: Any, *inputs: Any) -> Handle:
    """Calls a function whose last argument receives a new handle."""
    handle = Handle(free)
    check(function(*inputs, byref(handle._as_parameter_)))
    return handle


def address_of(array: np.ndarray) -> int:
    """`array.ctypes.data`, in under half the time for an array that is writeable, in C's order and not empty."""
    if array.flags.carray and array.size:
        return addressof(c_char.from_buffer(array))
    return array.ctypes.data


def outputs(function: Any, types: tuple[Any, ...], *inputs: Any) -> list[Any]:
    """Calls a function whose last arguments are outputs of the given types, and returns those."""
    cells = [kind() for kind in types]
    check(function(*inputs, *map(byref, cells)))
    return [cell.value for cell in cells]


def read_names(function: Any, *inputs: Any) -> list[str]:
    names, count = _NAMES(), c_size_t()
    check(function(*inputs, byref(names), byref(count)))
    return [name.decode() for name in names[: count.value]]


def read_numbers(address: int, count: int) -> np.ndarray:
    return np.frombuffer((c_double * count).from_address(address)).copy() if count else np.empty(0)


def read_array(scores: Handle, name: str) -> np.ndarray | None:
    """A matrix that came with scores, if they have it."""
    address, rows, columns = outputs(_raw.svmo_scores_array, (c_void_p, c_size_t, c_size_t), scores, name.encode())
    return read_numbers(address, rows * columns).reshape(rows, columns) if rows else None


def read_list(scores: Handle, name: str) -> np.ndarray:
    array = read_array(scores, name)
    return np.empty(0) if array is None else array[0]


def new_params(values: Mapping[str, Any]) -> Handle:
    """None leaves a parameter at its default. A list of words is an axis of a grid."""
    params = make(_raw.svmo_params_free, _raw.svmo_params_create, None)
    for name, value in values.items():
        if isinstance(value, str):
            check(_raw.svmo_params_set_text(params, name.encode(), value.encode()))
        elif isinstance(value, (int, float, np.number, np.bool_)):
            check(_raw.svmo_params_set_number(params, name.encode(), float(value)))
        elif value is not None:
            array = np.asarray(value)
            if array.dtype.kind == "U":
                check(_raw.svmo_params_set_text(params, name.encode(), " ".join(array).encode()))
            elif array.dtype.kind in "biuf":
                array = np.ascontiguousarray(array, dtype=float)
                check(_raw.svmo_params_set_array(params, name.encode(), array.ctypes.data, array.size))
            else:
                raise TypeError(f"{name} must be a number, a list or text, not {type(value).__name__}")
    return params


def read_params(params: Handle) -> dict[str, Any]:
    """As keyword arguments."""
    values = {}
    for name in read_names(_raw.svmo_params_names, params):
        text, address, count = outputs(_raw.svmo_params_get, (c_char_p, c_void_p, c_size_t), params, name.encode())
        numbers = read_numbers(address, count)
        values[name.replace("-", "_")] = text.decode() if not address else numbers.item() if count == 1 else numbers
    return values
