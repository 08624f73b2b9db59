"""Data frames of pandas and polars, as the library's tables. The coding of their cells is the library's."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from ctypes import addressof, c_char_p, c_int, c_void_p
from typing import Any, NamedTuple

import numpy as np

from . import _raw
from ._data import as_features, new_data
from ._handles import Handle, check, make, new_params, read_names
from ._warnings import warn_of_table

READING_OPTIONS = ("impute", "categorical", "ignore", "decimal", "date_order")


class Column(NamedTuple):
    """`cells` is an array of float64, or a list of text in which None is a gap."""

    kind: int
    cells: Any


def _is_of(package: str, x: Any) -> bool:
    """Without importing the package: whoever has one of its frames has done that."""
    return isinstance(x, getattr(sys.modules.get(package), "DataFrame", ()))


def is_frame(x: Any) -> bool:
    return type(x) is not np.ndarray and (_is_of("pandas", x) or _is_of("polars", x))


def column_names(frame: Any) -> list[str] | None:
    """A frame that was made from an array has only the numbers 0, 1, 2, ..., which are no names."""
    names = list(frame.columns)
    return None if names == list(range(len(names))) else [str(name) for name in names]


def per_row(frame: Any, given: Any) -> Any:
    """The values of a column that is given by name; anything else as it is."""
    if not isinstance(given, str):
        return given
    if given not in frame.columns:
        raise ValueError(f"there is no column {given!r} among {', '.join(map(repr, frame.columns))}")
    series = frame[given]
    gaps = np.flatnonzero(series.isna() if _is_of("pandas", frame) else series.is_null())
    if gaps.size:
        raise ValueError(f"row {gaps[0] + 1} (counting from 1) of the column {given!r} is missing")
    return series.to_numpy()


def without(frame: Any, names: Sequence[str]) -> Any:
    if not names:
        return frame
    return frame.drop(columns=list(set(names))) if _is_of("pandas", frame) else frame.drop(list(set(names)))


def _of_times(times: np.ndarray) -> Column:
    """Moments are days since 1970, and durations are days."""
    if times.dtype.kind == "m":
        return Column(_raw.SVMO_NUMBERS, times / np.timedelta64(1, "D"))
    return Column(_raw.SVMO_DATES, (times - np.datetime64(0, "D")) / np.timedelta64(1, "D"))


def _of_pandas(series: Any) -> Column:
    is_categorical = series.dtype.name == "category"
    kind = "O" if is_categorical else series.dtype.kind
    if kind in "biuf":
        return Column(_raw.SVMO_NUMBERS, series.to_numpy(dtype=float, na_value=np.nan))
    if kind in "Mm":
        return _of_times(series.to_numpy(dtype=f"{kind}8[us]"))
    texts = [None if is_gap else str(value) for value, is_gap in zip(series.tolist(), series.isna().tolist())]
    return Column(_raw.SVMO_CATEGORIES if is_categorical else _raw.SVMO_STRINGS, texts)


def _of_polars(series: Any) -> Column:
    polars = sys.modules["polars"]
    if series.dtype.is_numeric() or series.dtype == polars.Boolean:
        return Column(_raw.SVMO_NUMBERS, series.cast(polars.Float64).to_numpy())
    if series.dtype in (polars.Date, polars.Datetime, polars.Duration):
        return _of_times(series.to_numpy())
    is_categorical = series.dtype in (polars.Categorical, polars.Enum)
    texts = [None if value is None else str(value) for value in series.to_list()]
    return Column(_raw.SVMO_CATEGORIES if is_categorical else _raw.SVMO_STRINGS, texts)


def _columns(frame: Any) -> list[Column]:
    if _is_of("pandas", frame):
        return [_of_pandas(series) for _, series in frame.items()]
    return [_of_polars(series) for series in frame.get_columns()]


def _are_numbers(columns: list[Column]) -> bool:
    return all(kind == _raw.SVMO_NUMBERS and not np.isnan(cells).any() for kind, cells in columns)


def _c_strings(texts: Sequence[str | None]) -> Any:
    for text in texts:
        if text and "\0" in text:
            raise ValueError(f"the text {text!r} has a zero byte")
    return (c_char_p * len(texts))(*(None if text is None else text.encode() for text in texts))


def _new_table(
    model: Handle | None, options: Mapping[str, Any], rows: int, names: list[str] | None, columns: list[Column]
) -> Handle:
    arrays = [_c_strings(cells) if isinstance(cells, list) else np.ascontiguousarray(cells) for _, cells in columns]
    addresses = [array.ctypes.data if isinstance(array, np.ndarray) else addressof(array) for array in arrays]
    count = len(columns)
    data = make(
        _raw.svmo_data_free, _raw.svmo_data_create_table, model, new_params(options), rows, count,
        _c_strings(names) if names else None, (c_int * count)(*(column.kind for column in columns)),
        (c_void_p * count)(*addresses),
    )
    warn_of_table(read_names(_raw.svmo_data_notes, data), read_names(_raw.svmo_data_note_codes, data))
    return data


def name_features(data: Handle, names: Sequence[str], label: str | None = None) -> str | None:
    """Gives the reason if the names cannot be told apart, which leaves the features without any."""
    label_bytes = label.encode() if label else None
    try:
        check(_raw.svmo_data_name_columns(data, len(names), _c_strings(names), None, None, label_bytes))
    except ValueError as refusal:
        return str(refusal)
    return None


def training_data(frame: Any, label: Any, reading: Mapping[str, Any], task: str, threads: Any) -> Handle:
    """The caller sets the labels. If `label` is a name, later files are scored by their column of that name."""
    if any(getattr(dtype, "kind", None) == "c" for dtype in frame.dtypes):
        raise ValueError("the features must be real, not complex")
    names, columns = column_names(frame), _columns(frame)
    # To the library, "none" means that there are no labels.
    is_free = names and isinstance(label, str) and label.strip() not in ("", "none", *map(str.strip, names))
    label = label if is_free else None
    if not reading and _are_numbers(columns):
        data = new_data(as_features(frame), threads)
        refusal = names and name_features(data, names, label)
        if refusal:
            warn_of_table([f"the model takes its columns by place, because {refusal}"], ["table-note"])
        return data
    options: dict[str, Any] = {"label": label or "none", "regression": task == "regression"}
    for name, value in reading.items():
        options[name] = (",".join(map(str, value)) or None) if isinstance(value, (list, tuple)) else value
    if names and label:
        names, columns = [*names, label], [*columns, Column(_raw.SVMO_NUMBERS, np.zeros(len(frame)))]
    return _new_table(None, options, len(frame), names, columns)


def data_for(model: Handle, frame: Any, threads: int) -> Handle:
    """For a model that knows its columns."""
    names, columns = column_names(frame), _columns(frame)
    if names is None and _are_numbers(columns):
        return new_data(as_features(frame), threads)
    return _new_table(model, {"label": "none"}, len(frame), names, columns)
