"""The five classes against scikit-learn's, on data and options that are drawn at random."""

import numpy as np
import pytest
import sklearn.svm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import svmo

FEATURES = 5
#: Both solve to 1e-7, but scikit-learn keeps kernel values in single precision.
CLOSE = 2e-3


def draw_options(rng, name, labels):
    options = {
        "kernel": str(rng.choice(["linear", "poly", "rbf", "sigmoid", "precomputed"])), "tol": 1e-7,
        "gamma": ["scale", "auto", rng.uniform(0.05, 0.2)][rng.integers(3)], "degree": int(rng.integers(2, 4)),
        "coef0": rng.uniform(0, 1), "shrinking": bool(rng.integers(2)),
        # Rounding can keep scikit-learn from ever reaching `tol`.
        "max_iter": 1_000_000,
    }
    if options["kernel"] == "sigmoid":
        # Otherwise the problem is far from convex, and two solvers may end in different minima.
        options.update(gamma=0.02, coef0=-0.5)
    if name in ("SVC", "SVR", "NuSVR"):
        options["C"] = 10 ** rng.uniform(-1, 1)
    if name in ("NuSVC", "NuSVR", "OneClassSVM"):
        options["nu"] = rng.uniform(0.4, 0.55)
    if name == "SVR":
        options["epsilon"] = rng.uniform(0, 0.5)
    if name.endswith("SVC"):
        options["class_weight"] = [None, "balanced", {labels[0]: 2.5}][rng.integers(3)]
        if name == "SVC" and options["class_weight"] == "balanced":
            # A small C could put every row at its bound, and leave a range of intercepts that are equally good.
            options["C"] += 10
        options["decision_function_shape"] = str(rng.choice(["ovr", "ovo"]))
        options["break_ties"] = options["decision_function_shape"] == "ovr" and bool(rng.integers(2))
    return options


def draw_problem(rng, name, rows):
    """Options, training rows, labels, weights and new rows."""
    labels = [np.array([3, -1, 8, 5]), np.array(["b,c", "a:1", " d", "2"]), np.array([2.0, 0, 1, 7])][rng.integers(3)]
    classes = rng.permutation(2 * rows) % rng.integers(2, 5)
    # The classes overlap, but leave a margin, without which there is no one answer to agree on.
    x = rng.normal(size=(2 * rows, FEATURES)) + 2 * np.eye(FEATURES)[classes] + (name == "OneClassSVM")
    x = np.c_[x, rng.normal(size=(2 * rows, 8)) * (rng.random((2 * rows, 8)) < 0.1)][:, : rng.choice([FEATURES, 13])]
    y = labels[classes] if name.endswith("SVC") else np.sin(x[:, 0]) + x[:, 1] + rng.normal(size=2 * rows) / 2
    options = draw_options(rng, name, labels)
    if options["kernel"] == "precomputed":
        x = (1 + x @ x[:rows].T / FEATURES) ** 2
    else:
        x = [np.asarray, np.asfortranarray, np.float32, sparse.csr_matrix, sparse.csc_array][rng.integers(5)](x)
    weights = rng.uniform(0.5, 2, rows) if rng.integers(2) else None
    return options, x[:rows], y[:rows], weights, x[rows:]


def assert_same(ours, theirs, what):
    assert (sparse.issparse(ours), np.shape(ours)) == (sparse.issparse(theirs), np.shape(theirs)), what
    ours, theirs = (value.toarray() if sparse.issparse(value) else np.asarray(value) for value in (ours, theirs))
    assert ours.dtype == theirs.dtype, what
    if theirs.dtype.kind == "f":
        assert_allclose(ours, theirs, atol=CLOSE * np.abs(theirs).max(initial=1), err_msg=what)
    else:
        assert_array_equal(ours, theirs, what)


def fitted_attributes(estimator):
    return [name for name in dir(estimator) if name.endswith("_") and name[0] != "_" and hasattr(estimator, name)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("name", ["SVC", "NuSVC", "SVR", "NuSVR", "OneClassSVM"])
def test_every_attribute_and_answer_is_the_same(name, seed):
    options, x, y, weights, new = draw_problem(np.random.default_rng([seed, *name.encode()]), name, 80)
    ours, theirs = (getattr(module, name)(**options).fit(x, y, weights) for module in (svmo, sklearn.svm))
    for attribute in fitted_attributes(theirs):
        if attribute == "n_iter_":
            assert np.shape(ours.n_iter_) == np.shape(theirs.n_iter_)
        else:
            assert_same(getattr(ours, attribute), getattr(theirs, attribute), attribute)
    for method in ["predict", "decision_function", "score_samples", "predict_proba"]:
        assert hasattr(ours, method) == hasattr(theirs, method), method
        if hasattr(theirs, method):
            assert_same(getattr(ours, method)(new), getattr(theirs, method)(new), method)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", ["SVC", "NuSVC"])
def test_probabilities_differ_only_as_other_folds_make_them(name, seed):
    options, x, y, weights, new = draw_problem(np.random.default_rng([seed, *name.encode()]), name, 400)
    options.update(probability=True, random_state=seed, tol=1e-3)
    ours, theirs = (getattr(module, name)(**options).fit(x, y, weights) for module in (svmo, sklearn.svm))
    assert (ours.probA_.shape, ours.probB_.shape) == (theirs.probA_.shape, theirs.probB_.shape)
    assert np.abs(ours.predict_proba(new) - theirs.predict_proba(new)).mean() < 0.04
    assert_allclose(np.exp(ours.predict_log_proba(new)), ours.predict_proba(new))


@pytest.mark.filterwarnings("ignore")
def test_class_weights_leave_a_rare_class_rare():
    rng = np.random.default_rng(0)
    y = rng.random(2000) < 0.05
    x = rng.normal(size=(2000, 2)) + 1.5 * y[:, None]
    model = svmo.SVC(class_weight="balanced", probability=True, random_state=0).fit(x, y)
    assert model.predict_proba(x)[:, 1].mean() == pytest.approx(y.mean(), abs=0.02)


@pytest.mark.parametrize("by_rows", [False, True])
def test_class_weights_find_their_classes_when_one_has_no_weight(by_rows):
    y = np.arange(90) % 3
    x = np.random.default_rng(0).normal(size=(90, 3)) + np.eye(3)[y]
    ours = svmo.SVC(gamma=0.5, tol=1e-9, class_weight={0: int(by_rows), 1: 4}).fit(x, y, y > 0 if by_rows else None)
    theirs = sklearn.svm.SVC(gamma=0.5, tol=1e-9, class_weight={1: 4}).fit(x[y > 0], y[y > 0])
    assert_same(ours.decision_function(x), theirs.decision_function(x), "decision_function")
