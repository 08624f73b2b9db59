"""The positive class, thresholds, nested searches, explanations and intervals, against scikit-learn."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import metrics
from sklearn.datasets import make_classification
from sklearn.inspection import permutation_importance
from sklearn.model_selection import GridSearchCV, PredefinedSplit, cross_val_predict
from sklearn.svm import SVC

import svmo

X, CODES = make_classification(500, 5, n_informative=3, n_redundant=0, weights=[0.12], flip_y=0.05, random_state=1)
Y = np.array(["churn", "stay"])[CODES]
WEIGHTS = 0.5 + np.arange(500) % 3
FOLDS = np.arange(500) % 4


@pytest.mark.parametrize("positive", ["churn", "stay"])
def test_each_metric_of_two_classes(positive):
    model = svmo.fit(X[:250], Y[:250], positive=positive, probability=True)
    labels, chances, options = model.predict(X), model.probabilities(X), {"sample_weight": WEIGHTS}
    ranks = model.decision_values(X)[:, 0] * (1 if positive == "stay" else -1)
    assert model.evaluate(X, Y, WEIGHTS) == pytest.approx({
        "accuracy": metrics.accuracy_score(Y, labels, **options),
        "balanced_accuracy": metrics.balanced_accuracy_score(Y, labels, **options),
        "f1": metrics.f1_score(Y, labels, pos_label=positive, **options),
        "precision": metrics.precision_score(Y, labels, pos_label=positive, **options),
        "recall": metrics.recall_score(Y, labels, pos_label=positive, **options),
        "mcc": metrics.matthews_corrcoef(Y, labels, **options),
        "auc": metrics.roc_auc_score(Y == positive, ranks, **options),
        "average_precision": metrics.average_precision_score(Y == positive, ranks, **options),
        "log_loss": metrics.log_loss(Y, chances, **options),
    })


@pytest.mark.parametrize("positive", [None, 1])
def test_metrics_of_more_classes(positive):
    y = np.digitize(X[:, 0] + X[:, 1], [-1, 1])
    model = svmo.fit(X[:60], y[:60], positive=positive)
    options = {"average": "macro", "labels": positive and [positive]}
    theirs = metrics.precision_recall_fscore_support(y, model.predict(X), **options)[:3]
    assert [model.evaluate(X, y)[name] for name in ("precision", "recall", "f1")] == pytest.approx(theirs)


def test_metrics_of_a_quantile():
    y = X[:, 0] + np.exp(X[:, 1] / 2)
    model = svmo.fit(X[:250], y[:250], method="quantile-svr", quantile=0.8)
    found = model.predict(X)
    assert model.evaluate(X, y) == pytest.approx({
        "rmse": metrics.root_mean_squared_error(y, found),
        "r2": metrics.r2_score(y, found),
        "mae": metrics.mean_absolute_error(y, found),
        "pinball": metrics.mean_pinball_loss(y, found, alpha=0.8),
    })


def test_a_threshold_is_kept_and_refused_where_it_would_be_lost():
    model = pickle.loads(pickle.dumps(svmo.fit(X, Y, positive="churn", threshold="auto", probability=True)))
    assert_array_equal(model.predict(X) == "churn", model.probabilities(X)[:, 0] >= model.threshold)
    with pytest.raises(ValueError, match="it has a threshold"):
        model.to_sklearn()
    with pytest.warns(svmo.SvmoWarning, match="positive class"):
        svmo.tune(X, Y, grid={"cost": [1]}, metric="f1")


def test_held_out_values_and_a_nested_search():
    options = {"gamma": 0.3, "fold_by": FOLDS, "tolerance": 1e-7, "positive": "churn"}
    held_out = svmo.cross_validate(X, Y, **options)
    theirs = cross_val_predict(SVC(gamma=0.3, tol=1e-7), X, Y, cv=PredefinedSplit(FOLDS), method="decision_function")
    assert_allclose(held_out.decision_values[:, 0], theirs, atol=1e-4)
    assert (len(held_out), held_out.positive, held_out.probabilities) == (4, "churn", None)

    nested = svmo.cross_validate(X, Y, grid={"cost": [0.1, 3, 100]}, metric="auc", **options)
    for fold in range(4):
        rest, grid = FOLDS != fold, {"C": [0.1, 3, 100]}
        search = GridSearchCV(SVC(gamma=0.3, tol=1e-7), grid, scoring="roc_auc", cv=PredefinedSplit(FOLDS[rest]))
        assert_array_equal(nested.predictions[~rest], search.fit(X[rest], Y[rest]).predict(X[~rest]))
        assert nested.cells[fold] == f"cost={search.best_params_['C']}"


def test_an_explanation_agrees_with_permutation_importance():
    frame = pd.DataFrame(X, columns=list("abcde"))
    found = svmo.fit(frame, Y, gamma=0.3).explain(frame, Y, metric="auc", repeats=30)
    theirs = permutation_importance(SVC(gamma=0.3).fit(X, Y), X, Y, scoring="roc_auc", n_repeats=15, random_state=0)
    assert_allclose(found.importance, theirs.importances_mean[frame.columns.get_indexer(found.columns)], atol=0.025)
    linear = svmo.fit(frame, Y, kernel="linear", positive="churn").explain(frame, Y)
    assert_allclose(list(linear.weights.values()), -SVC(kernel="linear").fit(X, Y).coef_[0], atol=0.01)


def test_intervals_hold_their_share():
    y = X[:, 0] + np.random.default_rng(0).exponential(size=500)
    found, lower, upper = svmo.fit(X[:300], y[:300], method="epsilon-svr", probability=True).intervals(X[300:], 0.8).T
    assert np.mean((lower <= y[300:]) & (y[300:] <= upper)) == pytest.approx(0.8, abs=0.08)
    assert (upper - found > found - lower).all()
