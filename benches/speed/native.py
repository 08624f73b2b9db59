"""As much of svmo's C ABI as the benchmark needs."""

import os
from ctypes import CDLL, CFUNCTYPE, byref, c_char_p, c_int, c_size_t, c_void_p
from typing import Any

import numpy as np

F64, F32, I32, CSR, CONVERGED = 1, 2, 3, 1, 0
LOG_CALLBACK = CFUNCTYPE(None, c_void_p, c_char_p)
LIBRARY = CDLL(os.environ["SVMO_PREFIX"] + "/lib/libsvmo.so")
LIBRARY.svmo_last_error.restype = c_char_p


def call(name: str, *arguments: Any) -> None:
    """Passes arrays as pointers, whole numbers as sizes and text as C strings."""

    def convert(argument: Any) -> Any:
        if isinstance(argument, np.ndarray):
            return c_void_p(argument.ctypes.data)
        if isinstance(argument, str):
            return argument.encode()
        return c_size_t(argument) if isinstance(argument, int) else argument

    if getattr(LIBRARY, f"svmo_{name}")(*map(convert, arguments)) != 0:
        raise RuntimeError(LIBRARY.svmo_last_error().decode())


def create(name: str, *arguments: Any) -> c_void_p:
    handle = c_void_p()
    call(name, *arguments, byref(handle))
    return handle


def create_data(x: Any, borrows: bool) -> c_void_p:
    call("set_import_threads", 0)
    if isinstance(x, np.ndarray):
        function = "data_borrow_dense" if borrows else "data_create_dense"
        return create(function, *x.shape, c_int(F32 if x.dtype == np.float32 else F64), x, x.size, x.shape[1], 1)
    return create("data_create_sparse", *x.shape, c_int(F64), x.data, x.nnz, c_int(CSR), c_int(I32), x.indptr, x.indices, 0)


class Svmo:
    """Both methods include checking the caller's rows and, unless it borrows them, copying them."""

    def __init__(self, params: dict[str, Any], borrows: bool = False) -> None:
        self.params = create("params_create", None)
        self.model = c_void_p()
        self.borrows = borrows
        self.log: list[str] = []
        self.log_callback = LOG_CALLBACK(lambda _, line: self.log.append(line.decode()))
        call("params_set_log", self.params, self.log_callback, None)
        for name, value in params.items():
            call("params_set_text", self.params, name, str(value))

    def fit(self, x: Any, y: Any) -> None:
        LIBRARY.svmo_model_free(self.model)
        data, ending = create_data(x, self.borrows), c_int()
        call("data_set_labels", data, y, len(y))
        self.model = create("fit", data, self.params)
        LIBRARY.svmo_data_free(data)
        call("model_report", self.model, byref(ending), None, None, None)
        if ending.value != CONVERGED:
            raise RuntimeError("the fit did not converge")

    def predict(self, x: Any) -> Any:
        data, predictions = create_data(x, self.borrows), np.empty(x.shape[0])
        call("predict", self.model, data, 0, predictions, len(predictions))
        LIBRARY.svmo_data_free(data)
        return predictions
