"""Python's other tools: those that know only scikit-learn's classes, and those that build their own."""

import pickle
import sys

import numpy as np
import onnxruntime
import pytest
import skl2onnx
import sklearn.svm
import skops.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import make_classification

import svmo

X, Y = make_classification(120, 6, n_informative=4, n_classes=4, n_clusters_per_class=1, random_state=0)
NAMES = ["SVC", "NuSVC", "SVR", "NuSVR", "OneClassSVM", "LinearSVC", "LinearSVR"]
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_to_sklearn_gives_its_own_class_with_our_answers(name, classes, form):
    ours = getattr(svmo, name)(**({"probability": True} if name in ("SVC", "NuSVC") else {})).fit(form(X), Y % classes)
    twin = pickle.loads(pickle.dumps(ours.to_sklearn()))
    assert type(twin) is getattr(sklearn.svm, name) and twin.get_params() == ours.get_params()
    rows = form(X + 0.1)
    for method in [method for method in ("predict", "decision_function", "predict_proba") if hasattr(ours, method)]:
        assert_allclose(getattr(twin, method)(rows), getattr(ours, method)(rows), atol=5e-3 if "proba" in method else 1e-9)


@pytest.mark.parametrize("options", [
    {}, {"scale": True, "kernel": "polynomial", "probability": True}, {"kernel": "linear"}, {"method": "l2-svc"},
    {"method": "lasso-svc", "one_against_rest": True, "scale": True}, {"method": "nu-svr", "kernel": "linear"},
    {"method": "l2-svr"}, {"method": "one-class", "scale": True},
], ids=str)
def test_a_model_becomes_an_estimator_that_skl2onnx_takes(options):
    x = np.c_[X, np.ones(120)]
    model = svmo.fit(x, Y, **options)
    twin, rows = model.to_sklearn(), x + 0.1
    assert_allclose(twin.predict(rows), model.predict(rows), atol=1e-9)
    rows = rows.astype(np.float32)
    graph = skl2onnx.to_onnx(twin, rows[:1]).SerializeToString()
    assert_allclose(onnxruntime.InferenceSession(graph).run(None, {"X": rows})[0].ravel(), model.predict(rows), atol=1e-3)


def test_what_scikit_learn_has_no_estimator_for_is_refused():
    for options in [{"kernel": "laplacian"}, {"method": "svm-tree"}, {"one_against_rest": True}, {"map": "nystrom"}]:
        with pytest.raises(ValueError, match="scikit-learn has no estimator"):
            svmo.fit(X, Y, **options).to_sklearn()


@pytest.mark.parametrize("name", [*NAMES, "Classifier"])
def test_skops_saves_every_estimator(name):
    fitted = getattr(svmo, name)().fit(X, np.array(list("abcd"))[Y] if name.endswith(("SVC", "fier")) else Y)
    saved = skops.io.dumps(fitted)
    trusted = skops.io.get_untrusted_types(data=saved)
    assert all(kind.startswith(("svmo.", "numpy.dtype")) for kind in trusted)
    assert_array_equal(skops.io.loads(saved, trusted=trusted).predict(X), fitted.predict(X))


def test_the_patch_reaches_libraries_imported_before_and_after_and_is_undone(tmp_path, monkeypatch):
    for name, source in [("early", "sklearn.svm"), ("late", "sklearn.svm"), ("ours", "svmo")]:
        (tmp_path / f"library_{name}.py").write_text(f"from {source} import SVC\n")
    monkeypatch.syspath_prepend(tmp_path)
    original, early = sklearn.svm.SVC, __import__("library_early")
    svmo.patch_sklearn()
    try:
        late, ours = __import__("library_late"), __import__("library_ours")
        assert sklearn.svm.SVC is early.SVC is late.SVC is svmo.SVC and sklearn.svm.LinearSVC is svmo.LinearSVC
        assert type(pickle.loads(pickle.dumps(early.SVC().fit(X, Y).to_sklearn()))) is original
    finally:
        svmo.unpatch_sklearn()
    assert sklearn.svm.SVC is early.SVC is late.SVC is original and ours.SVC is svmo.SVC is not original
    for name in ("early", "late", "ours"):
        del sys.modules[f"library_{name}"]
