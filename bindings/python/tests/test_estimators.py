"""Our estimators against scikit-learn's own."""

import pickle
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn.svm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import svmo

NAMES = ["SVC", "NuSVC", "SVR", "NuSVR", "OneClassSVM"]
X, Y = make_classification(120, 6, n_informative=4, n_classes=4, n_clusters_per_class=1, random_state=0)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [*NAMES, "LinearSVC", "LinearSVR"])
def test_every_check_that_scikit_learn_s_class_passes(name):
    def failures(module):
        results = check_estimator(getattr(module, name)(), on_fail=None)
        return {result["check_name"]: result["exception"] for result in results if result["status"] == "failed"}

    theirs = failures(sklearn.svm)
    assert {check: error for check, error in failures(svmo).items() if check not in theirs} == {}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_parameters_attributes_and_answers_are_the_same(name, classes, form):
    ours, theirs = (getattr(module, name)() for module in (svmo, sklearn.svm))
    assert ours.get_params() == theirs.get_params()
    options = {"class_weight": {1: 2.0}, "decision_function_shape": "ovo"} if name.endswith("SVC") else {}
    for estimator in (ours, theirs):
        estimator.set_params(tol=1e-9, **options).fit(form(X), Y % classes, sample_weight=1 + np.arange(120) % 3)
    for attribute in ["support_", "n_support_", "support_vectors_", "dual_coef_", "intercept_"]:
        own, expected = getattr(ours, attribute), getattr(theirs, attribute)
        assert sparse.issparse(own) == sparse.issparse(expected) and own.dtype == expected.dtype
        assert_allclose(*(value.toarray() if sparse.issparse(value) else value for value in (own, expected)), atol=2e-3)
    method = "predict" if name.endswith("SVR") else "decision_function"
    assert_allclose(getattr(ours, method)(form(X)), getattr(theirs, method)(form(X)), atol=1e-4)


@pytest.mark.parametrize("labels", [np.array(list("abcd"))[Y], Y + 2**60, Y > 1, pd.Categorical(Y * 5)])
def test_labels_of_any_type_come_back_through_a_search_and_a_pickle(labels):
    frame = pd.DataFrame(X, columns=list("uvwxyz"))
    search = GridSearchCV(make_pipeline(StandardScaler(), svmo.SVC()), {"svc__C": [1, 10]}, n_jobs=2).fit(frame, labels)
    predictions = pickle.loads(pickle.dumps(search)).predict(frame)
    assert predictions.dtype == np.asarray(labels).dtype and np.mean(predictions == np.asarray(labels)) > 0.7


def resident(field):
    return int(re.search(field + r":\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def growth_while_fitting(x):
    """The most memory that the whole process takes on, the library's included, as a share of the array's."""
    y = np.arange(len(x)) % 2
    x += 3 * y[:, None]
    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS")
    svmo.SVC(gamma=1e-3, cache_size=1, max_iter=5).fit(x, y).predict(x)
    return (resident("VmHWM") - before) / x.nbytes


def noise(rows, dtype, order):
    rng = np.random.default_rng(0)
    return rng.random((rows, 2048), dtype) if order == "C" else rng.random((2048, rows), dtype).T


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_arrays_are_not_copied(order, dtype):
    # A Fortran array must have more than 2**25 values.
    assert growth_while_fitting(noise(16_400, dtype, order)) < 0.6


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_fortran_array_of_up_to_2_to_the_25_values_is_copied():
    assert growth_while_fitting(noise(8000, np.float64, "F")) > 0.9


def test_the_sigmoids_give_the_probabilities():
    model = svmo.SVC(probability=True, random_state=0).fit(X, Y % 2)
    first = 1 / (1 + np.exp(-model.probA_ * model.decision_function(X) + model.probB_))
    assert_allclose(model.predict_proba(X)[:, 0], first, atol=1e-6)


def test_any_method_is_an_estimator():
    search = GridSearchCV(svmo.Classifier("softmax-svc", scale=True), {"cost": [1e-4, 10]}).fit(X, Y)
    assert search.best_params_ == {"cost": 10} and search.decision_function(X).shape == (120, 4)
    assert clone(svmo.Regressor("nu-svr", cost=10)).fit(X, X[:, 0]).score(X, X[:, 0]) > 0.95
    assert_array_equal(svmo.OutlierDetector(nu=0.1).fit(X).predict(np.array([X.mean(axis=0), X[0] + 50])), [1, -1])
    with pytest.raises(ValueError, match="did you mean 'cost'"):
        svmo.Classifier(costs=1).fit(X, Y)
    with pytest.raises(ValueError, match="is for regression"):
        svmo.Classifier("nu-svr").fit(X, Y)


@pytest.mark.parametrize("method, parameters", [
    *((name, {}) for name, method in svmo.methods().items() if method.task == "classification" and name != "matrix-svc"),
    ("c-svc", {"probability": True}),
    ("softmax-svc", {"loss": "squared-hinge"}),
    ("softmax-svc", {"one_against_rest": True}),
])
def test_predict_proba_is_offered_before_and_after_a_fit_just_if_the_model_has_probabilities(method, parameters):
    estimator = svmo.Classifier(method, **parameters)
    was_offered = hasattr(estimator, "predict_proba")
    model = estimator.fit(X[:40], Y[:40] % 2).model_
    assert hasattr(estimator, "predict_proba") == was_offered
    if was_offered:
        assert_array_equal(estimator.predict_proba(X), model.probabilities(X))
    else:
        with pytest.raises(ValueError) as refusal:
            model.probabilities(X)
        assert refusal.value.code == "no-probabilities"
