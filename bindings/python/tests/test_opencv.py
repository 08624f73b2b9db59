"""`svmo convert` between our models and OpenCV's, with OpenCV's own package on the other side."""

import os
import subprocess
from pathlib import Path

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_classification

import svmo

X, Y = make_classification(150, 5, n_informative=4, n_redundant=0, n_classes=3, random_state=0)
X, Y = (abs(X + 2) / 3).astype(np.float32), (7 - 3 * Y).astype(np.int32)
TYPES = {"C_SVC": "c-svc", "NU_SVC": "nu-svc", "ONE_CLASS": "one-class", "EPS_SVR": "epsilon-svr", "NU_SVR": "nu-svr"}
KERNELS = {
    "LINEAR": "linear", "POLY": "polynomial", "RBF": "rbf", "SIGMOID": "sigmoid", "CHI2": "chi-squared",
    "INTER": "intersection",
}
pytestmark = pytest.mark.filterwarnings("ignore::svmo.SvmoWarning")


def convert(source, target):
    program = Path(os.environ["SVMO_PREFIX"], "bin", "svmo")
    return subprocess.run([program, "convert", source, target], capture_output=True, text=True)


def assert_alike(ours, theirs):
    """OpenCV's kernel values are in single precision."""
    labels, values = theirs.predict(X)[1][:, 0], ours.decision_values(X)
    if ours.task == "regression":
        return assert_allclose(values[:, 0], labels, atol=1e-3)
    is_clear = abs(values).min(axis=1) > 1e-3
    assert is_clear.mean() > 0.5
    assert_array_equal(ours.predict(X)[is_clear], (2 * labels - 1 if ours.task == "one-class" else labels)[is_clear])


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("kernel", KERNELS)
def test_both_ways(kind, kernel, tmp_path):
    theirs = cv2.ml.SVM_create()
    theirs.setType(getattr(cv2.ml, f"SVM_{kind}"))
    theirs.setKernel(getattr(cv2.ml, f"SVM_{kernel}"))
    for name, value in {"Gamma": 0.2, "Coef0": 0.1, "Degree": 2, "C": 2, "Nu": 0.6, "P": 0.1}.items():
        getattr(theirs, f"set{name}")(value)
    theirs.train(X, cv2.ml.ROW_SAMPLE, Y if kind.endswith("SVC") else Y.astype(np.float32))
    theirs.save(str(tmp_path / "theirs.xml"))
    assert convert(tmp_path / "theirs.xml", tmp_path / "theirs.svmo").stderr == ""
    assert_alike(svmo.load(tmp_path / "theirs.svmo"), theirs)

    # A smaller nu leaves these classes no margin, and one class about its own mean has no linear boundary.
    options = {"scale": kernel == "LINEAR" and kind != "ONE_CLASS", **({"nu": 0.6} if kind == "NU_SVC" else {})}
    ours = svmo.fit(X, Y, method=TYPES[kind], kernel=KERNELS[kernel], gamma=0.2, coef0=0.1, **options)
    ours.save(tmp_path / "ours.svmo")
    assert convert(tmp_path / "ours.svmo", tmp_path / "ours.xml").stderr == ""
    assert_alike(ours, cv2.ml.SVM_load(str(tmp_path / "ours.xml")))


def test_what_it_cannot_hold_is_said(tmp_path):
    for options, words in [
        ({"one_against_rest": True, "probability": True}, "note: OpenCV has no probabilities"),
        ({"scale": True}, "it scales its features"),
        ({"kernel": "laplacian"}, "OpenCV has no precomputed or laplacian kernel"),
    ]:
        model = svmo.fit(X, Y, **options)
        model.save(tmp_path / "ours.svmo")
        run = convert(tmp_path / "ours.svmo", tmp_path / "ours.xml")
        assert words in run.stderr and (run.returncode == 0) == words.startswith("note")
        if run.returncode == 0:
            assert_alike(model, cv2.ml.SVM_load(str(tmp_path / "ours.xml")))


def test_a_damaged_file_is_refused_with_its_fault(tmp_path):
    svmo.fit(X, Y).save(tmp_path / "ours.svmo")
    convert(tmp_path / "ours.svmo", tmp_path / "ours.xml")
    convert(tmp_path / "ours.svmo", tmp_path / "ours.onnx")
    assert "not read back" in convert(tmp_path / "ours.onnx", tmp_path / "out").stderr
    whole = (tmp_path / "ours.xml").read_text()
    for damaged, words in [
        (whole[: whole.index("</alpha>")], "cut short within <alpha>"),
        (whole.replace("</rho>", "</ro>"), "line "),
        (whole.replace("<var_count>5", "<var_count>6"), "support vector 1 has 5 of 6 features"),
        (whole.replace("<rho>", "<rho>x"), "decision function 1: <rho> cannot hold"),
        (whole.replace("RBF", "CUSTOM"), "none of OpenCV's own"),
        (whole.replace("svmType", "forest"), "holds no SVM"),
        ("<opencv_storage>" + "<a>" * 100_000, "nest too deeply"),
    ]:
        (tmp_path / "damaged.xml").write_text(damaged)
        run = convert(tmp_path / "damaged.xml", tmp_path / "out")
        assert run.returncode == 1 and words in run.stderr
