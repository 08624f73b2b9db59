"""Reads rows and then labels as raw doubles, and prints RidgeClassifier's best time and its weights."""

import sys
import timeit

import numpy as np
from sklearn.linear_model import RidgeClassifier  # type: ignore[import-untyped]


def main(features: int, runs: int) -> None:
    numbers = np.frombuffer(sys.stdin.buffer.read()).copy()
    rows = len(numbers) // (features + 1)
    x, y = numbers[:-rows].reshape(rows, features), numbers[-rows:]
    model = RidgeClassifier(alpha=1.0)
    seconds = min(timeit.repeat(lambda: model.fit(x, y), number=1, repeat=runs))
    print(seconds, *model.coef_.ravel())


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
