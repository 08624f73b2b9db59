"""The functions that need only numpy, with scikit-learn and LIBSVM as independent answers."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import metrics
from sklearn.datasets import dump_svmlight_file, make_classification
from sklearn.metrics import pairwise
from sklearn.preprocessing import label_binarize

import svmo

X, Y = make_classification(200, 6, n_informative=4, n_classes=3, flip_y=0.2, random_state=0)


@pytest.mark.parametrize("classes", [2, 3])
def test_the_metrics_are_scikit_learn_s(classes):
    y, weights = Y % classes, 1 + np.arange(200) % 4
    estimator = svmo.SVC(probability=True, random_state=0).fit(X[:100], y[:100])
    truth = y if classes == 2 else label_binarize(y, classes=range(classes))
    expected = {
        "mcc": metrics.matthews_corrcoef(y, estimator.predict(X), sample_weight=weights),
        "average_precision": metrics.average_precision_score(truth, estimator.decision_function(X), sample_weight=weights),
        "log_loss": metrics.log_loss(y, estimator.predict_proba(X), sample_weight=weights),
    }
    scores = estimator.model_.evaluate(X, y, weights)
    assert {name: scores[name] for name in expected} == pytest.approx(expected, abs=1e-9)
    model = svmo.fit(X, X[:, 0] ** 2, method="epsilon-svr")
    assert model.evaluate(X, X[:, 1])["mae"] == pytest.approx(metrics.mean_absolute_error(X[:, 1], model.predict(X)))


@pytest.mark.parametrize("name, function", [("laplacian", pairwise.laplacian_kernel), ("chi-squared", pairwise.chi2_kernel)])
def test_the_kernels_are_scikit_learn_s_built_in_or_computed_in_blocks(name, function):
    x = np.abs(X)
    blocks = svmo.KernelBlocks(lambda rows, columns: function(x[rows], x[columns], gamma=0.2), 200)
    built_in = svmo.fit(x, Y, kernel=name, gamma=0.2, tolerance=1e-8)
    assert_allclose(svmo.fit(blocks, Y, tolerance=1e-8).decision_values(blocks), built_in.decision_values(x), atol=1e-5)


def test_a_callback_s_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        svmo.fit(svmo.KernelBlocks(lambda rows, columns: 1 / 0, 200), Y)
    with pytest.raises(ZeroDivisionError):
        svmo.fit(X, Y, progress=lambda fraction, seconds: 1 / 0)


def test_ctrl_c_ends_a_search_while_other_threads_run():
    # The timer can fire only if the GIL is free.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        svmo.tune(X, Y, grid={"seed": range(20_000)}, folds=50)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_tuning_and_cross_validation_agree():
    names = np.array(["a", "b", "c"])[Y]
    tuned = svmo.tune(X, names, grid={"cost": [1, 10], "kernel": ["linear", "rbf"]}, metric="mcc", tolerance=1e-6)
    folded = svmo.cross_validate(X, names, tolerance=1e-6, **tuned.params)
    assert len(tuned.cells) == 4 and tuned.score == pytest.approx(metrics.matthews_corrcoef(names, folded.predictions))
    assert svmo.cross_validate(X, Y, time_ordered=True, folds=3).predictions.count() == 150
    assert len(svmo.cross_validate(X, Y, fold_by=np.arange(200) % 4).by_fold["accuracy"]) == 4


def test_models_go_to_and_from_both_kinds_of_file(tmp_path):
    estimator = svmo.SVC().fit(X, np.array(["a", "b", "c"])[Y])
    estimator.save(tmp_path / "own")
    assert_array_equal(svmo.load(tmp_path / "own").predict(X), estimator.predict(X))

    estimator = svmo.SVC().fit(X, 10 * Y)
    estimator.export_libsvm(tmp_path / "model")
    dump_svmlight_file(X, Y, str(tmp_path / "data"), zero_based=False)
    subprocess.run(["svm-predict", "-q", "data", "model", "out"], cwd=tmp_path, check=True)
    assert_array_equal(np.loadtxt(tmp_path / "out"), estimator.predict(X))
    assert_array_equal(svmo.load(tmp_path / "model").predict(X), estimator.predict(X))


def test_the_functions_do_not_import_scikit_learn():
    program = "import svmo, sys; svmo.fit([[0], [1]], [0, 1]); assert 'sklearn' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
