"""What is measured, and how its data is loaded."""

import lzma
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import made
import numpy as np
from sklearn.datasets import load_svmlight_file

UNPACKED = Path("build/speed")
WIDEST_DENSE = 2000


@dataclass(frozen=True)
class Case:
    data: str
    method: str = "c-svc"
    kernel: str = "rbf"
    cost: float = 1
    gamma: float = 1
    coef0: float = 0
    epsilon: float = 0.1
    nu: float = 0.1
    #: If set, this class against the rest.
    positive: float | None = None
    #: If set, the rows go through a random layer of this many features.
    embedding: int | None = None

    def params(self) -> dict[str, Any]:
        own = {"c-svc": ["cost"], "epsilon-svr": ["cost", "epsilon"], "one-class": ["nu"]}[self.method]
        return {name: getattr(self, name) for name in ["method", "kernel", "gamma", "coef0", *own]}

    def libsvm_flags(self) -> str:
        kind = {"c-svc": 0, "one-class": 2, "epsilon-svr": 3}[self.method]
        kernel = ["linear", "polynomial", "rbf"].index(self.kernel)
        return f"-s {kind} -t {kernel} -c {self.cost} -g {self.gamma} -r {self.coef0} -p {self.epsilon} -n {self.nu} -q"


STANDARD = {
    "a9a": Case("a9a", gamma=0.05),
    "w8a": Case("w8a", cost=8, gamma=0.05),
    "ijcnn1": Case("ijcnn1", cost=32, gamma=2),
    "cod-rna": Case("cod-rna", cost=8),
    "reuters": Case("reuters", cost=4, gamma=0.5),
    "letter": Case("letter", cost=16, gamma=2),
    "usps-poly": Case("usps", kernel="polynomial", cost=10, gamma=0.004, coef0=1),
    "mnist-10k": Case("mnist.t", cost=10, gamma=0.02),
    "a9a-linear": Case("a9a.t", kernel="linear"),
    "kin8nm-svr": Case("kin8nm", "epsilon-svr", cost=4, gamma=0.5, epsilon=0.05),
    "cpusmall-svr": Case("cpusmall", "epsilon-svr", cost=256, gamma=2, epsilon=1),
    "ijcnn1-one": Case("ijcnn1", "one-class"),
    "heart": Case("heart_scale", gamma=0.0769),
}
LARGE = {
    "mnist": Case("mnist", cost=10, gamma=0.02),
    "covtype-100k": Case("covtype-100k", cost=10, gamma=2, positive=2),
}
CORNERS = {
    "wide-2000": Case("clouds-4000x2000", gamma=0.0005),
    "embed-768": Case("mnist.t", cost=10, gamma=2, embedding=768),
    "embed-linear": Case("usps", kernel="linear", cost=10, embedding=1024),
    "faces": Case("orl-32x32", cost=100, gamma=5e-7),
    "classes-200": Case("clouds-200-classes", cost=10, gamma=0.004),
    "leukemia": Case("leukemia", kernel="linear"),
    "iris": Case("iris", gamma=0.25),
    "sonar": Case("sonar", cost=10, gamma=0.1),
    "housing-svr": Case("housing", "epsilon-svr", cost=64, gamma=2.5e-5, epsilon=1),
    "text-rbf": Case("documents-20k", cost=2, gamma=0.5),
    "tiny-20": Case("clouds-20x4", gamma=0.25),
    "tiny-linear": Case("clouds-100x10", kernel="linear"),
    "apart-linear": Case("apart-30-classes", kernel="linear"),
    "small-classes": Case("apart-300-classes", gamma=0.001),
}
LINEAR = {
    **{name: Case(name) for name in ["a9a", "w8a", "ijcnn1", "reuters"]},
    "covtype": Case("covtype-100k"),
    "mnist": Case("mnist", cost=0.1),
    "text-40k": Case("documents-40k"),
    "text-400k": Case("documents-400k"),
    "dense-500k": Case("ball-500k"),
}
PREDICTED_WIDTHS = [10, 400, 1000]
WIDE = {f"{width} features": Case(f"clouds-{width}", gamma=1 / width) for width in PREDICTED_WIDTHS}
ALL = STANDARD | LARGE | CORNERS | WIDE | {
    "text-400k": Case("documents-400k", kernel="linear"),
    "dense-500k": Case("ball-500k", kernel="linear"),
    "skin_nonskin": Case("skin_nonskin", cost=8),
    "f32 200,000 x 768": Case("embeddings-200k"),
}


def embeddings(rows: int, features: int) -> tuple[Any, Any]:
    x, y = made.clouds(rows, 16, 2)
    return made.embedded(x + 3 * y[:, None] / 4, features).astype(np.float32), y


MADE: dict[str, Callable[[], tuple[Any, Any]]] = {
    "clouds-4000x2000": partial(made.clouds, 4000, 2000, 2),
    "clouds-200-classes": partial(made.clouds, 8000, 128, 200),
    "clouds-20x4": partial(made.clouds, 20, 4, 2),
    "clouds-100x10": partial(made.clouds, 100, 10, 2),
    "apart-30-classes": partial(made.clouds, 20_000, 100, 30, distance=20),
    "apart-300-classes": partial(made.clouds, 3000, 10, 300, distance=20),
    "documents-20k": partial(made.documents, 20_000, 50_000),
    "documents-40k": partial(made.documents, 40_000, 50_000),
    "documents-400k": partial(made.documents, 400_000, 200_000),
    "ball-500k": partial(made.ball, 500_000, 100),
    "embeddings-200k": partial(embeddings, 200_000, 768),
    **{f"clouds-{width}": partial(made.clouds, 4000, width, 2) for width in PREDICTED_WIDTHS},
    **{f"clouds-{width}.t": partial(made.clouds, 20_000, width, 2, seed=1) for width in PREDICTED_WIDTHS},
}


def text_file(folder: Path, name: str) -> Path:
    """The data set, unpacked on first use."""
    path = UNPACKED / name
    if not path.exists():
        path.write_bytes(lzma.decompress((folder / f"{name}.xz").read_bytes()))
    return path


def load(folder: Path, case: Case, width: int | None = None) -> tuple[Any, Any]:
    """Rows, dense unless very wide and mostly zero, and labels. With the training part's `width`, the test part."""
    name = case.data if width is None else f"{case.data}.t"
    if name in MADE:
        return MADE[name]()
    parsed = UNPACKED / f"{name}.npz"
    if parsed.exists():
        x, y = np.load(parsed).values()
    else:
        x, y = load_svmlight_file(str(text_file(folder, name)))
        if x.shape[1] > WIDEST_DENSE and 2 * x.nnz < np.prod(x.shape):
            x.indices, x.indptr = x.indices.astype(np.int32), x.indptr.astype(np.int32)
            return x, y
        x = x.toarray()
        np.savez(parsed, x, y)
    if width is not None:
        x = np.pad(x[:, :width], [(0, 0), (0, max(0, width - x.shape[1]))])
    if case.embedding is not None:
        x = made.embedded(x, case.embedding)
    return x, y if case.positive is None else np.where(y == case.positive, 1.0, -1.0)
