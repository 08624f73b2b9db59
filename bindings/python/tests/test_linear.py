"""`LinearSVC` and `LinearSVR` against scikit-learn's, and the linear models' weights."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import sklearn.svm
from liblinear import liblinearutil
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import make_classification
from sklearn.feature_selection import RFE, SelectFromModel

import svmo

PROBLEMS = [
    ("LinearSVC", {}),
    ("LinearSVC", {"loss": "hinge"}),
    ("LinearSVC", {"penalty": "l1"}),
    ("LinearSVR", {"epsilon": 0.1}),
    ("LinearSVR", {"loss": "squared_epsilon_insensitive", "epsilon": 0.2}),
]
pytestmark = pytest.mark.filterwarnings("ignore::svmo.SvmoWarning")


def table(rows, classes, is_sparse, seed=0):
    x, y = make_classification(rows, 12, n_informative=8, n_redundant=0, n_classes=classes, random_state=seed)
    return sparse.csr_matrix(np.where(x > 1, x, 0) / 4) if is_sparse else x / 4, y


def objective(model, x, y):
    scores = x @ np.atleast_2d(model.coef_).T + model.intercept_
    if hasattr(model, "epsilon"):
        losses = abs(scores[:, 0] - y) - model.epsilon
    else:
        losses = 1 - np.where(y[:, None] == model.classes_[-scores.shape[1]:], scores, -scores)
    weights = np.r_[model.coef_.ravel(), model.intercept_]
    penalty = abs(weights).sum() if getattr(model, "penalty", None) == "l1" else weights @ weights / 2
    return penalty + model.C * (np.maximum(losses, 0) ** (2 if "squared" in model.loss else 1)).sum()


@pytest.mark.parametrize("name, options", PROBLEMS)
@pytest.mark.parametrize("seed", range(6))
def test_attributes_and_answers_are_scikit_learn_s(name, options, seed):
    x, y = table([80, 700][seed % 2], 2 + seed % 3, seed >= 3, seed)
    intercept = {"intercept_scaling": 1 + seed, "fit_intercept": seed != 1}
    options = {**options, **intercept, "C": 0.3, "tol": 1e-9, "max_iter": 10**6}
    if name == "LinearSVC":
        options["class_weight"] = [None, "balanced", {1: 3.0}][seed // 2]
    assert getattr(svmo, name)().get_params() == getattr(sklearn.svm, name)().get_params()
    weights = np.arange(len(y)) % 5 if seed % 2 else None
    ours, theirs = (getattr(module, name)(**options).fit(x, y, sample_weight=weights) for module in (svmo, sklearn.svm))
    assert set(vars(theirs)) <= set(dir(ours))
    for attribute in ("coef_", "intercept_"):
        assert np.shape(getattr(ours, attribute)) == np.shape(getattr(theirs, attribute))
        assert_allclose(getattr(ours, attribute), getattr(theirs, attribute), atol=1e-4)
    method = "predict" if name == "LinearSVR" else "decision_function"
    assert_allclose(getattr(pickle.loads(pickle.dumps(ours)), method)(x), getattr(theirs, method)(x), atol=1e-3)


@pytest.mark.parametrize("classes", [2, 4])
def test_crammer_singer_is_scikit_learn_s(classes):
    x, y = table(150, classes, False)
    options = {"multi_class": "crammer_singer", "tol": 1e-9, "max_iter": 10**5, "intercept_scaling": 2}
    ours, theirs = (module.LinearSVC(**options).fit(x, y) for module in (svmo, sklearn.svm))
    assert_allclose(ours.coef_, theirs.coef_, atol=1e-3)
    assert_allclose(ours.decision_function(x), theirs.decision_function(x), atol=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name, options", PROBLEMS)
def test_the_default_tol_bounds_the_objective_on_large_data(name, options):
    rng = np.random.default_rng(0)
    x = sparse.random(4000, 3000, 0.012, format="csr", rng=rng) / 3
    y = np.argmax(x @ rng.normal(size=(3000, 3)), axis=1)
    ours, theirs = getattr(svmo, name)(**options), getattr(sklearn.svm, name)(**options, tol=1e-7)
    assert objective(ours.fit(x, y), x, y) <= 1.0001 * objective(theirs.fit(x, y), x, y)


def test_one_class_is_liblinear_s_and_its_file_goes_both_ways(tmp_path):
    x = abs(table(700, 2, True)[0])
    x = sparse.hstack([x, np.full((700, 1), 0.5)]).tocsr()
    theirs = liblinearutil.train(np.ones(700), x, "-q -s 21 -n 0.2 -e 1e-8")
    ours = svmo.fit(x, kernel="linear", nu=0.2, tolerance=1e-8)
    assert_allclose(ours.array("weights")[0], theirs.get_decfun()[0], atol=1e-4)
    path = str(tmp_path / "model")
    liblinearutil.save_model(path, theirs)
    assert_allclose(svmo.load(path).decision_values(x), ours.decision_values(x), atol=1e-3)
    ours.export_liblinear(path)
    values = liblinearutil.predict(np.ones(700), x, liblinearutil.load_model(path), "-q")[2]
    assert_allclose(values, ours.decision_values(x), atol=1e-9)


def test_assigned_weights_predict_and_fitted_ones_are_read_only():
    x, y = table(100, 3, False)
    model = svmo.LinearSVC().fit(x, y)
    values = model.decision_function(x)
    with pytest.raises(ValueError, match="read-only"):
        model.coef_[0, 0] = 0
    assert_allclose(model.sparsify().decision_function(x), values)
    model.densify().coef_ *= 0
    assert_array_equal(model.predict(x), model.intercept_.argmax())
    with pytest.raises(ValueError, match="only pickle"):
        model.save("unwritten")


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
@pytest.mark.parametrize("classes", [2, 3])
def test_a_value_that_is_not_finite_is_refused(form, classes):
    x, y = table(50, classes, False)
    model = svmo.LinearSVC(penalty="l1", C=1e-3).fit(form(x), y)
    x[3, 2] = np.nan
    for call in (model.predict, lambda x: model.fit(x, y)):
        with pytest.raises(ValueError, match="NaN"):
            call(form(x))


def test_a_linear_estimator_has_weights_in_the_data_s_units_for_selecting_features():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(200, 6))
    target = x[:, 1] - x[:, 4]
    for selector in (RFE, lambda estimator, n_features_to_select: SelectFromModel(estimator, max_features=2)):
        for estimator, y in [(svmo.Classifier(kernel="linear"), target > 0), (svmo.Regressor(kernel="linear"), target)]:
            assert list(selector(estimator, n_features_to_select=2).fit(x, y).get_support(indices=True)) == [1, 4]
    x = 100 * x + 7
    scaled = svmo.Classifier("lasso-svc", scale=True).fit(x, target > 0)
    assert_allclose(x @ scaled.coef_[0] + scaled.intercept_, scaled.decision_function(x), atol=1e-9)
    assert not hasattr(svmo.Classifier().fit(x, target > 0), "coef_")


MANY_CLASSES_OF_TEXT = """
import re, sys, numpy as np, svmo
from scipy import sparse
rng = np.random.default_rng(0)
words = (np.exp(rng.uniform(np.log(10), np.log(200_000), 4500 * 80))).astype(int)
x = sparse.csr_matrix((np.full(len(words), 0.11), (np.repeat(np.arange(4500), 80), words)))
y = np.arange(4500) % 150
model = svmo.fit(x, y, kernel="linear", one_against_rest=sys.argv[1] == "rest", intercept=sys.argv[2], threads=2)
assert (model.predict(x[:1000]) == y[:1000]).mean() > 0.9
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("rule, intercept", [("pairs", "free"), ("pairs", "penalised"), ("rest", "free")])
def test_many_classes_of_text_take_memory_in_proportion_to_the_data(rule, intercept):
    kibibytes = subprocess.check_output([sys.executable, "-c", MANY_CLASSES_OF_TEXT, rule, intercept])
    assert int(kibibytes) < 400 << 10
