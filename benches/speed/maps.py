"""What a Nyström map costs and gains beside the exact fit."""

import time
from collections.abc import Iterator
from ctypes import CDLL
from pathlib import Path
from typing import Any

import made
import numpy as np
import svmo
from cases import LARGE, load
from contender import mebibytes

RANKS = [100, 300, 1000, 2000]
HELD_OUT = 10_000


def timed_fit(x: Any, y: Any, **params: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    model = svmo.fit(x, y, **params)
    if model.report.ending != "converged":
        raise RuntimeError("the fit did not converge")
    return model, time.perf_counter() - start


def line(name: str, train: tuple[Any, Any], test: tuple[Any, Any], **params: Any) -> list[str]:
    cells = [name]
    for rank in [*RANKS, None]:
        model, seconds = timed_fit(*train, map=rank and "nystrom", map_rank=rank, **params)
        scores = model.evaluate(*test)
        error = f"RMSE {scores['rmse']:.3f}" if "rmse" in scores else f"{100 * (1 - scores['accuracy']):.1f}%"
        cells.append(f"{error} in {seconds:.1f} s")
    return cells


def maps(folder: Path) -> Iterator[list[str]]:
    yield ["test error and time", *(f"rank {rank}" for rank in RANKS), "exact"]
    x, y = load(folder, LARGE["covtype-100k"])
    yield line("covtype-100k, `c-svc`", (x[:-HELD_OUT], y[:-HELD_OUT]), (x[-HELD_OUT:], y[-HELD_OUT:]), cost=10, gamma=2)
    (x, y), (new_x, new_y) = made.tangle(400_000), made.tangle(50_000, seed=1)
    for method in ["c-svc", "l2-svc"]:
        yield line(f"made, `{method}`", (x, np.sign(y)), (new_x, np.sign(new_y)), method=method)
    yield line("made, `epsilon-svr`", (x, y), (new_x, new_y), method="epsilon-svr")


def map_growth(_: Path) -> Iterator[list[str]]:
    yield ["rows", "seconds", "microseconds a row", "the data, MiB", "peak MiB beyond it"]
    for rows in [500_000, 5_000_000]:
        x, y = made.tangle(rows)
        y = np.sign(y)
        # What earlier fits have freed would hide this one's needs.
        CDLL(None).malloc_trim(0)
        # This resets the process's peak.
        Path("/proc/self/clear_refs").write_text("5")
        before = mebibytes("VmRSS")
        seconds = timed_fit(x, y, map="nystrom", map_rank=1000, cache_mb=100)[1]
        sizes = [(x.nbytes + y.nbytes) / 2**20, mebibytes("VmHWM") - before]
        yield [f"{rows:,}", f"{seconds:.1f}", f"{1e6 * seconds / rows:.1f}", *(f"{size:.0f}" for size in sizes)]
