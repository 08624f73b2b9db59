"""A pytest plugin that puts our classes in the place of scikit-learn's, so that its own tests run against them.

pytest -p svmo_in_sklearn --pyargs sklearn.svm.tests.test_svm sklearn.svm.tests.test_sparse
"""

import pytest
import sklearn.svm

import svmo

for name in ["SVC", "NuSVC", "SVR", "NuSVR", "OneClassSVM", "LinearSVC", "LinearSVR"]:
    setattr(sklearn.svm, name, getattr(svmo, name))

#: The tests that do not pass, and why. docs/python.md says the same to users.
DIFFERENCES = {
    "test_tweak_params": "it edits a private attribute",
    "test_svc_raises_error_internal_representation": "it edits a private attribute",
    "test_probability_raises_futurewarning": "probability is not deprecated here",
    "test_svc_nusvc_probA_probB_deprecated": "probability is not deprecated here",
    "test_libsvm_convergence_warnings": "its problem is solved in one step, within max_iter",
    "test_linear_svm_convergence_warnings": "its problem is solved within max_iter",
    "test_timeout": "its problem is solved in one step, within max_iter",
    "test_svr_errors": "a kernel of the wrong shape is refused by fit, before predict",
    "test_custom_kernel_not_array_input[SVR]": "it wants two scores equal to the last bit",
    "test_liblinear_set_coef": "it wants two sums equal to the last bit",
}


def pytest_collection_modifyitems(items):
    for item in items:
        if reason := DIFFERENCES.get(item.name) or DIFFERENCES.get(item.originalname):
            item.add_marker(pytest.mark.xfail(reason=reason))
