"""svmo's best time under each of several settings: FOLDER CASE ROUNDS SETTING... Prints JSON.

A setting is `cache-mb=N` or an environment variable. They take turns, so that a slow spell of the machine hits all.
"""

import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from cases import ALL, load
from contender import median_seconds
from native import Svmo

folder, name, rounds, *settings = sys.argv[1:]
x, y = load(Path(folder), ALL[name])


def fit_seconds(setting: str) -> float:
    key, value = setting.split("=")
    os.environ[key] = value
    model = Svmo(ALL[name].params() | {"cache-mb": os.environ.get("cache-mb", 1000)})
    return median_seconds(lambda: model.fit(x, y), enough=0.1)


def in_a_child(setting: str) -> float:
    """A process chooses its instruction set once."""
    with ProcessPoolExecutor(1, get_context("fork")) as child:
        return child.submit(fit_seconds, setting).result()


times = [[in_a_child(setting) for setting in settings] for _ in range(int(rounds))]
print(json.dumps([min(column) for column in zip(*times)]))
