"""Warnings and refusals: their codes, their words, and how often they show."""

import pickle
import warnings

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV
from sklearn.preprocessing import scale

import svmo

X, Y = make_classification(120, 6, n_informative=4, n_classes=4, n_clusters_per_class=1, random_state=0)


def raised_by(call, action="always"):
    with warnings.catch_warnings(record=True) as records:
        warnings.simplefilter(action)
        call()
    return [record.message for record in records]


@pytest.mark.parametrize("call, category, code", [
    (lambda: svmo.Classifier(max_iterations=2).fit(X, Y), ConvergenceWarning, "no-convergence"),
    (lambda: svmo.SVC(max_iter=2).fit(X, Y), ConvergenceWarning, "no-convergence"),
    (lambda: svmo.SVC(gamma=1e6).fit(X, Y), svmo.SvmoWarning, "gamma-too-large"),
    (lambda: svmo.cross_validate(X, Y, gamma=1e6), svmo.SvmoWarning, "gamma-too-large"),
])
def test_a_warning_has_its_category_and_code_and_the_caller_s_line(call, category, code):
    with pytest.warns(category) as records:
        call()
    assert (category, code, __file__) in [(record.category, record.message.code, record.filename) for record in records]


@pytest.mark.parametrize("call, code, words", [
    (lambda: svmo.fit(X, Y, cost=-1), "bad-value", "cost"),
    (lambda: svmo.NuSVC(nu=0.99).fit(X, Y == 0), "infeasible-nu", "specified nu is infeasible"),
    (lambda: svmo.SVC().fit(X, 0 * Y), "too-few-classes", "got 1 class"),
])
def test_a_refusal_keeps_its_code_through_a_pickle(call, code, words):
    with pytest.raises(ValueError, match=words) as refusal:
        call()
    assert pickle.loads(pickle.dumps(refusal.value)).code == code


def test_a_search_shows_each_kind_once_unless_the_filters_say_otherwise():
    search = GridSearchCV(svmo.SVC(), {"gamma": [0.1, 1e5, 1e6], "max_iter": [-1, 2]}, cv=3)
    codes = [warning.code for warning in raised_by(lambda: search.fit(X, Y), "default")]
    assert len(codes) == len(set(codes)) and {"gamma-too-large", "no-convergence"} <= set(codes)
    assert [warning.code for warning in raised_by(lambda: search.fit(X, Y))].count("gamma-too-large") == 6
    # Another line of the user's is another matter.
    assert "gamma-too-large" in [warning.code for warning in raised_by(lambda: svmo.SVC(gamma=1e6).fit(X, Y), "default")]


@pytest.mark.parametrize("estimator", [svmo.SVC(max_iter=2), svmo.SVC(C=1e-6)])
def test_no_cure_names_a_scaler_that_is_there(estimator):
    def words(x):
        return " ".join(map(str, raised_by(lambda: estimator.fit(x, np.arange(120) % 5 == 0))))

    assert "StandardScaler" in words(X)
    assert words(scale(X)) and "StandardScaler" not in words(scale(X))
