"""Exported graphs, run by onnxruntime."""

import numpy as np
import onnx
import onnxruntime
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import make_classification

import svmo

X, Y = make_classification(300, 6, n_informative=5, n_redundant=0, n_classes=4, class_sep=0.7, random_state=0)
X = (abs(X + 2) * [1, 1, 1, 2, 2, 0]).astype(np.float32)
KERNELS = ["rbf", "linear", "polynomial", "sigmoid", "laplacian", "chi-squared", "intersection"]
MAPS = ["nystrom", "kernel-pca", "incomplete-cholesky", "random-features"]
pytestmark = pytest.mark.filterwarnings("ignore::svmo.SvmoWarning")


def assert_graph_agrees(model, x, folder):
    path = str(folder / "model.onnx")
    model.export_onnx(path)
    onnx.checker.check_model(path, full_check=True)
    labels, values, *probabilities = onnxruntime.InferenceSession(path).run(None, {"X": x})
    assert_allclose(values, model.decision_values(x), rtol=1e-8, atol=1e-8)
    (assert_allclose if model.task == "regression" else assert_array_equal)(labels, model.predict(x))
    has_probabilities = bool(model.params.get("probability")) or model.params["method"] == "softmax-svc"
    assert len(probabilities) == (model.task != "regression" and has_probabilities)
    if probabilities:
        assert_allclose(probabilities[0], model.probabilities(x), atol=1e-8)


@pytest.mark.parametrize("options", [
    *({"kernel": kernel, "scale": scale, "probability": scale} for kernel in KERNELS for scale in (False, True)),
    *({"map": name, "map_rank": 20, "probability": True} for name in MAPS),
    {"break_ties": True, "kernel": "linear", "cost": 0.01},
    {"one_against_rest": True, "probability": True, "class_weight": "balanced"},
    {"method": "one-class", "probability": True, "scale": True},
    {"method": "nu-svr", "probability": True},
    {"method": "epsilon-svr", "epsilon": 100},
    {"method": "lasso-svc", "cost": 0.02, "map": "nystrom", "map_rank": 20},
], ids=str)
def test_kernels_maps_and_rules(options, tmp_path):
    assert_graph_agrees(svmo.fit(X[:200], Y[:200], **options), X, tmp_path)


@pytest.mark.parametrize("labels", [np.array(["é", "b"])[Y % 2], Y % 2 + 0.5, Y * 1000 - 5])
def test_labels_keep_their_kind(labels, tmp_path):
    assert_graph_agrees(svmo.fit(X, labels, probability=True), X, tmp_path)


@pytest.mark.parametrize("method", ["c-svc", "crammer-singer"])
@pytest.mark.parametrize("positive", [0, 1])
def test_a_threshold_is_honoured(method, positive, tmp_path):
    model = svmo.fit(X, Y % 2, method=method, positive=positive, threshold=0.4)
    assert (model.predict(X) != svmo.fit(X, Y % 2, method=method).predict(X)).any()
    assert_graph_agrees(model, X, tmp_path)


def test_far_columns_wide_rows_and_a_precomputed_kernel(tmp_path):
    far = X + np.float32([0, 0, 0, 0, 0, 1.7e9])
    assert_graph_agrees(svmo.fit(far, Y), far, tmp_path)
    wide = sparse.random(60, 5000, 0.01, format="csr", dtype=np.float32, rng=0)
    for kernel in ("rbf", "linear"):
        assert_graph_agrees(svmo.fit(wide[:40], Y[:40], kernel=kernel), wide.toarray(), tmp_path)
    products = X @ X[:100].T
    assert_graph_agrees(svmo.fit(products[:100], Y[:100], kernel="precomputed"), products, tmp_path)


@pytest.mark.parametrize("method", svmo.methods())
def test_every_method_exports_or_is_refused_by_name(method, tmp_path):
    model = svmo.fit(X[:30], Y[:30] % 2, method=method, **({"matrix_shape": [3, 2]} if method == "matrix-svc" else {}))
    try:
        assert_graph_agrees(model, X[30:90], tmp_path)
    except ValueError as refusal:
        assert refusal.code == "cannot-export" and f"{method} predicts by" in str(refusal)
        assert "intercepts" not in model.array_names or "dictionary" in model.array_names
