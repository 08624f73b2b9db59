"""Fast, exact support vector machines.

`SVC`, `NuSVC`, `SVR`, `NuSVR`, `OneClassSVM`, `LinearSVC` and `LinearSVR` stand in for scikit-learn's. `Classifier`,
`Regressor` and `OutlierDetector` reach every other method. Those need scikit-learn; the rest needs only numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._data import KernelBlocks
from ._model import Explanation, Model, Report, load
from ._patch import patch_sklearn, unpatch_sklearn
from ._raw import svmo_version
from ._registry import Method, Parameter, methods
from ._training import CrossValidation, Tuning, cross_validate, fit, tune
from ._warnings import SvmoWarning

if TYPE_CHECKING:
    from ._classic import SVC, SVR, NuSVC, NuSVR, OneClassSVM
    from ._estimators import Classifier, OutlierDetector, Regressor
    from ._linear import LinearSVC, LinearSVR

__version__: str = svmo_version().decode()
__all__ = [
    "SVC", "NuSVC", "SVR", "NuSVR", "OneClassSVM", "LinearSVC", "LinearSVR", "Classifier", "Regressor", "OutlierDetector",
    "fit", "cross_validate", "tune", "load", "methods", "patch_sklearn", "unpatch_sklearn",
    "CrossValidation", "Explanation", "KernelBlocks", "Method", "Model", "Parameter", "Report", "SvmoWarning", "Tuning",
]
_MODULES = {
    **dict.fromkeys(["Classifier", "Regressor", "OutlierDetector"], "._estimators"),
    **dict.fromkeys(["LinearSVC", "LinearSVR"], "._linear"),
}


def __getattr__(name: str) -> Any:
    """Imports scikit-learn only when an estimator is asked for."""
    if name not in __all__:
        raise AttributeError(f"module 'svmo' has no attribute {name!r}")
    try:
        return getattr(import_module(_MODULES.get(name, "._classic"), __name__), name)
    except ModuleNotFoundError as missing:
        raise ImportError(f"svmo.{name} needs scikit-learn: pip install scikit-learn") from missing
