"""One library's fit of one case, in a process of its own: FOLDER CASE WHO CACHE PREDICTS. Prints JSON."""

import json
import math
import re
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from cases import ALL, Case, load

MOST_REPEATS = 9
#: Up to this many seconds in all, a tiny fit is repeated more often than that.
BRIEF = 0.05


def median_seconds(work: Callable[[], object], enough: float = 1.0) -> float:
    times: list[float] = []
    while sum(times) < BRIEF or (len(times) < MOST_REPEATS and sum(times) < enough):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def mebibytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def onedal(case: Case, cache: float) -> Any:
    from sklearnex import set_config, svm

    set_config(allow_sklearn_after_onedal=False)
    kernel = case.kernel.replace("polynomial", "poly")
    shared = dict(kernel=kernel, C=case.cost, gamma=case.gamma, coef0=case.coef0, cache_size=cache)
    return svm.SVC(**shared) if case.method == "c-svc" else svm.SVR(epsilon=case.epsilon, **shared)


class Aocl:
    """AOCL-DA's estimator. It takes classes by their numbers, and is fastest on a matrix that goes by columns."""

    def __init__(self, case: Case, cache: float, y: Any) -> None:
        kernel = case.kernel.replace("polynomial", "poly")
        self.options = dict(kernel=kernel, C=case.cost, gamma=case.gamma, coef0=case.coef0, cache_size=cache, tol=0.001)
        self.case = case
        self.classes, codes = np.unique(y, return_inverse=True)
        self.targets = (codes if case.method == "c-svc" else y).astype(np.float32)

    def fit(self, x: Any, _: Any) -> None:
        from aoclda.svm import SVC, SVR

        self.model = SVC(**self.options) if self.case.method == "c-svc" else SVR(epsilon=self.case.epsilon, **self.options)
        self.model.fit(x, self.targets)

    def predict(self, x: Any) -> Any:
        return self.classes[self.model.predict(x).astype(int)]


def time_libsvm(case: Case, cache: float, x: Any, y: Any) -> float:
    from libsvm import svm
    from scipy.sparse import csr_matrix

    problem, parameter = svm.svm_problem(y, csr_matrix(x)), svm.svm_parameter(f"{case.libsvm_flags()} -m {cache}")
    svm.libsvm.svm_set_print_string_function(svm.ctypes_print_null)
    return median_seconds(lambda: svm.libsvm.svm_train(problem, parameter))


def measure(folder: Path, case: Case, who: str, cache: float, predicts: bool) -> dict[str, float]:
    x, y = load(folder, case)
    if who == "libsvm":
        return {"fit": time_libsvm(case, cache, x, y)}
    if who.startswith("svmo"):
        from native import Svmo

        model: Any = Svmo(case.params() | {"cache-mb": cache}, borrows=who == "svmo-borrowing")
    elif who == "aocl-f32":
        if not isinstance(x, np.ndarray):
            return {"fit": math.nan}
        model = Aocl(case, cache, y)
    else:
        model = onedal(case, cache)
    precision = np.float32 if who.endswith("f32") or x.dtype == np.float32 else np.float64
    x = np.asfortranarray(x, precision) if who == "aocl-f32" else x.astype(precision, copy=False)
    size = x.nbytes if isinstance(x, np.ndarray) else x.data.nbytes + x.indices.nbytes + x.indptr.nbytes
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = mebibytes("VmRSS")
    result = {"fit": median_seconds(lambda: model.fit(x, y)), "data": size / 2**20}
    result["memory"] = mebibytes("VmHWM") - before
    if predicts:
        x, y = load(folder, case, x.shape[1])
        x = np.asfortranarray(x, precision) if who == "aocl-f32" else x.astype(precision, copy=False)
        correct: list[float] = []
        result["predict"] = median_seconds(lambda: correct.append(np.mean(model.predict(x) == y)))
        result["accuracy"] = correct[0]
    return result


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder, name, who, cache, predicts = sys.argv[1:]
    print(json.dumps(measure(Path(folder), ALL[name], who, float(cache), predicts == "True")))
