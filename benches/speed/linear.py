"""Linear training beside LIBLINEAR, and beside scikit-learn's classes that wrap it."""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any
from warnings import catch_warnings

import made
import numpy as np
import sklearn.svm
from cases import LINEAR, load
from contender import median_seconds
from liblinear import liblinear, liblinearutil
from native import Svmo
from scipy.sparse import csr_matrix

import svmo

#: LIBLINEAR's solvers for each method, and its cost for our cost of 1: our squared hinge has a factor of one half.
PEERS = {"c-svc": ([3], 1.0), "l2-svc": ([1, 2], 0.5), "epsilon-svr": ([13], 1.0)}


TOLERANCES = [1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001]
EPSILON = 0.1


def ours(method: str, cost: float, x: Any, y: Any, **params: Any) -> float:
    model = Svmo({"method": method, "kernel": "linear", "cost": cost, **params}, borrows=True)
    return median_seconds(lambda: model.fit(x, y))


def objective(x: Any, targets: Any, weights: Any, intercepts: Any, cost: float, epsilon: float | None, power: int = 1,
              penalty: str = "l2") -> float:
    """LIBLINEAR's, for a column of `targets` and a row of `weights` for each function. A regression has an `epsilon`."""
    scores = x @ weights.T + intercepts
    losses = 1 - targets * scores if epsilon is None else abs(scores - targets) - epsilon
    penalised = np.r_[weights.ravel(), intercepts]
    size = abs(penalised).sum() if penalty == "l1" else penalised @ penalised / 2
    return float(size + cost * (np.maximum(losses, 0) ** power).sum())


def to_match_regression(cost: float, x: Any, y: Any, problem: Any) -> dict[str, Any]:
    """The parameters with the loosest tolerance at which our objective is no higher than that of `-s 13`."""
    weights, intercept = liblinearutil.train(problem, f"-q -s 13 -B 1 -c {cost} -p {EPSILON}").get_decfun()
    weights = np.pad(weights, (0, x.shape[1] - len(weights)))
    reached = objective(x, y[:, None], weights[None], intercept, cost, EPSILON)
    for tolerance in TOLERANCES:
        params = {"intercept": "penalised", "tolerance": tolerance, "epsilon": EPSILON}
        model = svmo.Regressor(kernel="linear", cost=cost, **params).fit(x, y)
        if objective(x, y[:, None], model.coef_[None], model.intercept_, cost, EPSILON) <= reached:
            return params
    raise RuntimeError("no tolerance reaches LIBLINEAR's objective")


def theirs(method: str, cost: float, problem: Any) -> float:
    solvers, factor = PEERS[method]
    library = liblinear.liblinear
    library.set_print_string_function(liblinear.ctypes_print_null)

    def seconds(solver: int) -> float:
        parameter = liblinear.parameter(f"-q -s {solver} -c {factor * cost}")
        return median_seconds(lambda: library.free_and_destroy_model(library.train(problem, parameter)))

    return min(map(seconds, solvers))


def linear(folder: Path) -> Iterator[list[str]]:
    yield ["case", "`c-svc`", "`-s 3`", "ratio", "`l2-svc`", "`-s 1` or `2`", "ratio", "`epsilon-svr`", "`-s 13`", "ratio"]
    ratios: dict[str, list[float]] = {method: [] for method in PEERS}
    for name, case in LINEAR.items():
        x, y = load(folder, case)
        y = np.where(y % 2 == 0 if len(np.unique(y)) > 2 else y == y.max(), 1.0, -1.0)
        sparse = csr_matrix(x)
        x = sparse if 2 * sparse.nnz < np.prod(x.shape) else x
        problem = liblinear.problem(y, sparse, bias=1)
        cells = [name]
        for method in PEERS:
            with catch_warnings(action="ignore"):
                params = to_match_regression(case.cost, x, y, problem) if method == "epsilon-svr" else {}
            our_time = ours(method, case.cost, x, y, **params)
            their_time = theirs(method, case.cost, problem)
            ratios[method].append(their_time / our_time)
            cells += [f"{our_time:.3g}", f"{their_time:.3g}", f"{their_time / our_time:.1f}"]
        yield cells
    yield ["geometric mean", *(cell for each in ratios.values() for cell in ["", "", f"**{geometric_mean(each):.1f}**"])]


def estimators(folder: Path) -> Iterator[list[str]]:
    yield ["case", "options", "svmo", "scikit-learn", "ratio", "objective beside its", "ratio of `predict`"]
    squared_tube = {"loss": "squared_epsilon_insensitive"}
    cases: list[tuple[str, str, dict[str, Any]]] = [
        ("reuters", "LinearSVC", {}), ("reuters", "LinearSVC", {"penalty": "l1"}), ("reuters", "LinearSVR", {}),
        ("a9a", "LinearSVC", {}), ("a9a", "LinearSVC", {"loss": "hinge"}), ("w8a", "LinearSVR", squared_tube),
        ("text-40k", "LinearSVC", {}), ("50 topics", "LinearSVC", {}),
    ]
    ratios = []
    for name, estimator, options in cases:
        x, y = load(folder, LINEAR[name]) if name in LINEAR else made.topics(20_000, 50_000, 50)
        models = [getattr(module, estimator)(**options) for module in (svmo, sklearn.svm)]
        x = csr_matrix(x)
        with catch_warnings(action="ignore"):
            fitting = [median_seconds(lambda: model.fit(x, y)) for model in models]
        predicting = [median_seconds(lambda: model.predict(x)) for model in models]
        reached = [objective_of(model, x, y) for model in models]
        ratios.append(fitting[1] / fitting[0])
        described = ", ".join([f"`{estimator}`", *options.values()])
        times = [f"{fitting[0]:.3g}", f"{fitting[1]:.3g}", f"{ratios[-1]:.1f}"]
        yield [name, described, *times, f"{reached[0] / reached[1] - 1:+.0e}", f"{predicting[1] / predicting[0]:.1f}"]
    yield ["geometric mean", "", "", "", f"**{geometric_mean(ratios):.1f}**", "", ""]


def objective_of(model: Any, x: Any, y: Any) -> float:
    weights, epsilon = np.atleast_2d(model.coef_), getattr(model, "epsilon", None)
    targets = np.where(y[:, None] == model.classes_[-len(weights) :], 1, -1) if epsilon is None else y[:, None]
    power = 2 if "squared" in model.loss else 1
    return objective(x, targets, weights, model.intercept_, model.C, epsilon, power, getattr(model, "penalty", "l2"))


def growth(folder: Path) -> Iterator[list[str]]:
    yield ["problem", "non-zeros", "seconds", "ten times as much", "factor"]
    problems: list[tuple[str, Callable[[int], tuple[Any, Any]], dict[str, Any]]] = [
        ("100,000 rows of text", lambda times: made.documents(100_000 * times, 200_000), {}),
        ("100,000 dense rows", lambda times: made.ball(100_000 * times, 100), {}),
        ("10 classes of text", lambda times: made.topics(20_000, 50_000, 10 * times), {"one-against-rest": True}),
        ("100 classes of text", lambda times: made.topics(20_000, 50_000, 100 * times), {"one-against-rest": True}),
    ]
    for name, make, params in problems:
        x, y = make(1)
        entries, small = x.size, ours("c-svc", 1, x, y, **params)
        large = ours("c-svc", 1, *make(10), **params)
        yield [name, f"{entries:,}", f"{small:.3g}", f"{large:.3g}", f"{large / small:.1f}"]
