"""What is measured through the Python package: its estimators, the kernels that LIBSVM lacks, and refits."""

import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import sklearn.svm
import svmo
from cases import CORNERS, STANDARD, Case, load
from contender import median_seconds
from native import Svmo
from sklearn.metrics.pairwise import pairwise_distances, pairwise_kernels
from sklearn.model_selection import GridSearchCV

Table = Iterator[list[str]]
SEARCHED_ROWS = 4000
KERNEL_ROWS = 10_000


def estimator(module: Any, case: Case) -> Any:
    shared = {"C": case.cost, "gamma": case.gamma}
    return module.SVC(**shared) if case.method == "c-svc" else module.SVR(epsilon=case.epsilon, **shared)


def beside(ours: float, theirs: float) -> str:
    return f"{ours:.3g} ({theirs / ours:.1f}x)"


def median_excess(work: Callable[[], object], baseline: Callable[[], object]) -> float:
    """The two take turns, so that a slow spell hits both."""
    excesses: list[float] = []
    first = time.perf_counter()
    while len(excesses) < 21 or time.perf_counter() - first < 2:
        start = time.perf_counter()
        baseline()
        middle = time.perf_counter()
        work()
        excesses.append(time.perf_counter() - middle - (middle - start))
    return statistics.median(excesses)


def python(folder: Path) -> Table:
    yield ["case", "fit", "predict", "`GridSearchCV`", "`svmo.tune`", "ms beyond C"]
    for name in ["iris", "heart", "kin8nm-svr", "letter", "a9a"]:
        case = (STANDARD | CORNERS)[name]
        x, y = load(folder, case)
        few = x[:SEARCHED_ROWS], y[:SEARCHED_ROWS]
        costs, gammas = ([value / 4, value, value * 4] for value in (case.cost, case.gamma))
        times = []
        for model in (estimator(module, case) for module in (svmo, sklearn.svm)):
            search = GridSearchCV(model, {"C": costs, "gamma": gammas}, n_jobs=2)
            # The first search starts the workers.
            GridSearchCV(model, {}, n_jobs=2).fit(*few)
            works = [partial(model.fit, x, y), partial(model.predict, few[0]), partial(search.fit, *few)]
            times.append([median_seconds(work) for work in works])
        tuning = median_seconds(lambda: svmo.tune(*few, grid={"cost": costs, "gamma": gammas}, **without_axes(case)))
        ours, through_c = estimator(svmo, case), Svmo(case.params() | {"cache-mb": 200}, borrows=True)
        excess = median_excess(lambda: ours.fit(x, y), lambda: through_c.fit(x, y))
        yield [name, *map(beside, *times), beside(tuning, times[1][2]), f"{1000 * excess:.2f}"]


def without_axes(case: Case) -> dict[str, Any]:
    return {name: value for name, value in case.params().items() if name not in ("cost", "gamma")}


def matrix(kernel: str, x: Any, gamma: float) -> Any:
    if kernel != "intersection":
        return pairwise_kernels(x, metric=kernel.replace("chi-squared", "chi2"), gamma=gamma, n_jobs=2)
    # min(a, b) = (a + b - |a - b|) / 2
    values, sums = pairwise_distances(x, metric="l1", n_jobs=2), x.sum(axis=1)
    values -= sums
    values -= sums[:, None]
    values *= -0.5
    return values


def kernels(folder: Path) -> Table:
    yield ["data", "kernel", "svmo", "scikit-learn", "ratio"]
    for name in ["cod-rna", "a9a", "mnist-10k"]:
        x, y = (part[:KERNEL_ROWS] for part in load(folder, STANDARD[name]))
        x = x - x.min(axis=0)
        for kernel in ["laplacian", "chi-squared", "intersection"]:
            gamma = svmo.fit(x, y, kernel=kernel).params.get("gamma", 0)
            ours = median_seconds(lambda: svmo.fit(x, y, kernel=kernel))
            theirs = median_seconds(lambda: sklearn.svm.SVC(kernel="precomputed").fit(matrix(kernel, x, gamma), y))
            yield [name, kernel, f"{ours:.3g}", f"{theirs:.3g}", f"{theirs / ours:.1f}"]


def refits(folder: Path) -> Table:
    yield ["case", "cold", "refit", "ratio"]
    cases = {name: STANDARD[name] for name in ["a9a", "ijcnn1", "mnist-10k", "kin8nm-svr"]}
    for name, case in (cases | {"a9a, cost 32": replace(cases["a9a"], cost=32)}).items():
        x, y = load(folder, case)
        known = len(y) * 99 // 100
        earlier = svmo.fit(x[:known], y[:known], **case.params())
        cold = median_seconds(partial(svmo.fit, x, y, **case.params()))
        warm = median_seconds(partial(svmo.fit, x, y, start_from=earlier, **case.params()))
        yield [name, f"{cold:.3g}", f"{warm:.3g}", f"{cold / warm:.1f}"]
