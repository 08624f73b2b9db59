"""Each function measures one table of the manual, and yields its rows, the heading first."""

import json
import math
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import geometric_mean

import chart
import made
from cases import ALL, CORNERS, LARGE, STANDARD, UNPACKED, WIDE, Case, load, text_file
from in_python import kernels, python, refits
from linear import estimators, growth, linear
from maps import map_growth, maps
from native import Svmo, create
from precomputed import precomputed
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

PREFIX = Path(os.environ["SVMO_PREFIX"])
PEERS = ["libsvm", "onedal-f32", "aocl-f32"]
PREDICTED = ["a9a", "ijcnn1", "letter", "mnist", *WIDE]
#: Seconds after which a peer is stopped on a standard case.
PATIENCE = 15
Table = Iterator[list[str]]


@cache
def contend(folder: Path, name: str, who: str, cache_mb: int = 1000) -> dict[str, float]:
    """A fit that a library does not offer takes NaN seconds, and one that was stopped takes infinitely many."""
    if who.endswith("f32") and ALL[name].method == "one-class":
        return {"fit": math.nan}
    script, predicts = Path(__file__).with_name("contender.py"), name in PREDICTED and cache_mb == 1000
    command = [sys.executable, "-B", script, folder, name, who, cache_mb, predicts]
    try:
        output = subprocess.check_output(list(map(str, command)), timeout=PATIENCE if name in STANDARD | CORNERS else None)
    except subprocess.TimeoutExpired:
        return {"fit": math.inf}
    return dict(json.loads(output.splitlines()[-1]))


def relative_times(folder: Path, name: str, rounds: int, settings: list[str]) -> list[float]:
    """svmo's time under each setting, over its usual time."""
    script = Path(__file__).with_name("settings.py")
    command = [sys.executable, "-B", script, folder, name, rounds, "cache-mb=1000", *settings]
    usual, *others = json.loads(subprocess.check_output(list(map(str, command))))
    return [other / usual for other in others]


def seconds(value: float) -> str:
    return "-" if math.isnan(value) else f"over {PATIENCE}" if math.isinf(value) else f"{value:.3g}"


def race(folder: Path, cases: dict[str, Case], ratios: dict[str, float]) -> Table:
    yield ["case", "svmo", "LIBSVM", "oneDAL", "AOCL-DA", "ratio to the fastest"]
    for name in cases:
        ours, *theirs = (contend(folder, name, who)["fit"] for who in ["svmo", *PEERS])
        ratios[name] = min(PATIENCE, *(peer for peer in theirs if not math.isnan(peer))) / ours
        yield [name, *map(seconds, [ours, *theirs]), f"{ratios[name]:.1f}"]
    yield ["geometric mean", "", "", "", "", f"**{geometric_mean(ratios.values()):.1f}**"]


def training(folder: Path) -> Table:
    ratios: dict[str, float] = {}
    yield from race(folder, STANDARD, ratios)
    chart.draw(ratios, Path("docs/speed.svg"))


def corners(folder: Path) -> Table:
    yield from race(folder, CORNERS, {})


def rehearse(folder: Path, name: str) -> tuple[float, float]:
    """The seconds of a fit's work and of its longest chain, with the tasks cut for 16 threads."""
    model = Svmo(ALL[name].params() | {"cache-mb": 1000, "verbose": 1}, borrows=True)
    x, y = load(folder, ALL[name])
    os.environ["SVMO_REHEARSE"] = "16"
    model.fit(x, y)
    del os.environ["SVMO_REHEARSE"]
    work, chain, _ = map(float, re.findall(r"[\d.]+", model.log[-1]))
    return work, chain


def threads(folder: Path) -> Table:
    yield ["case", "gain from the second thread", "work over the longest chain"]
    for name in [*STANDARD, *LARGE, *CORNERS, "text-400k", "dense-500k"]:
        work, chain = rehearse(folder, name)
        if work > 0.3:
            [gain] = relative_times(folder, name, 1 if work > 2 else 3, ["SVMO_NUM_THREADS=1"])
            yield [name, f"{gain:.2f}", f"{work / chain:.1f}"]


def large(folder: Path) -> Table:
    yield ["case", "svmo", "AOCL-DA", "ratio"]
    for name in LARGE:
        ours, theirs = contend(folder, name, "svmo")["fit"], contend(folder, name, "aocl-f32")["fit"]
        yield [name, seconds(ours), seconds(theirs), f"{theirs / ours:.1f}"]


def constraints(folder: Path) -> Table:
    yield ["case", "100 MiB cache", "10 MiB", "1 MiB"]
    settings = ["cache-mb=100", "cache-mb=10", "cache-mb=1"]
    for name in ["reuters", "mnist-10k", "wide-2000", "embed-768", "text-rbf"]:
        yield [name, *(f"{ratio:.2f}" for ratio in relative_times(folder, name, 2, settings))]


def prediction(folder: Path) -> Table:
    yield ["test part", "svmo", "oneDAL", "AOCL-DA", "ratio to the faster", "accuracy: svmo", "AOCL-DA"]
    for name in PREDICTED:
        ours, onedal, aocl = (contend(folder, name, who) for who in ["svmo", "onedal-f32", "aocl-f32"])
        times = [each.get("predict", math.inf) for each in (ours, onedal, aocl)]
        accuracies = [f"{each['accuracy']:.2%}" if "accuracy" in each else "-" for each in (ours, aocl)]
        yield [name, *map(seconds, times), f"{min(times[1:]) / times[0]:.1f}", *accuracies]


def ffsvm(folder: Path) -> Table:
    yield ["features", "svmo", "ffsvm", "ratio"]
    flags = {"RUSTFLAGS": f"-C target-cpu=native -L {PREFIX}/lib", "LD_LIBRARY_PATH": f"{PREFIX}/lib"}
    cargo = "cargo run --quiet --release --locked --manifest-path benches/ffsvm/Cargo.toml --target-dir build/ffsvm"
    train, model, rows = (str(UNPACKED / name) for name in ["clouds", "model", "rows"])
    for features in [16, 128, 768]:
        dump_svmlight_file(*made.clouds(2000, features, 2), train)
        subprocess.check_call([PREFIX / "lib/svmo/bin/svm-train", "-q", "-g", str(1 / features), train, model])
        made.clouds(500, features, 2, seed=1)[0].tofile(rows)
        output = subprocess.check_output([*cargo.split(), model, rows, str(features)], env=os.environ | flags)
        ours, theirs = map(float, output.split())
        yield [str(features), f"{ours:.3g}", f"{theirs:.3g}", f"{theirs / ours:.1f}"]


def one_row(folder: Path) -> Table:
    yield ["model", "LIBSVM", "svmo's API", "ratio", "drop-in", "ratio"]
    drop_in, model = PREFIX / "lib/svmo/libsvm-3.24", UNPACKED / "model"
    compile_it = f"cc -O2 benches/one_row.c -I{drop_in} -I{PREFIX}/include -L{PREFIX}/lib"
    subprocess.check_call(f"{compile_it} -lsvm -o {UNPACKED}/libsvm".split())
    subprocess.check_call(f"{compile_it} -DNATIVE -lsvmo -o {UNPACKED}/native".split())
    for name in ["a9a", "ijcnn1", "letter", "reuters", "usps-poly", "a9a-linear"]:
        case = ALL[name]
        train, test = text_file(folder, case.data), text_file(folder, case.data.removesuffix(".t") + ".t")
        subprocess.check_call([PREFIX / "lib/svmo/bin/svm-train", *case.libsvm_flags().split(), train, model])
        theirs, native, swapped = (
            float(subprocess.check_output([UNPACKED / program, model, test], env={"LD_LIBRARY_PATH": path}).split()[0])
            for program, path in [("libsvm", ""), ("native", str(PREFIX / "lib")), ("libsvm", str(drop_in))]
        )
        yield [name, f"{theirs:.3g}", f"{native:.3g}", f"{theirs / native:.1f}", f"{swapped:.3g}", f"{theirs / swapped:.1f}"]


def search(folder: Path) -> Table:
    yield ["program", "seconds", "best accuracy", "ratio"]
    data = text_file(folder, "svmguide1")
    grid = "--grid cost=2^-5..2^15:2 --grid gamma=2^-15..2^3:2 --scale false --json".split()
    start = time.perf_counter()
    ours = json.loads(subprocess.check_output([PREFIX / "bin/svmo", "tune", *grid, data, UNPACKED / "model"]))
    middle = time.perf_counter()
    quietly = "-gnuplot null -out null".split()
    theirs = subprocess.check_output(["svm-grid", "-svmtrain", "/usr/bin/svm-train", *quietly, data], text=True)
    our_time, their_time = middle - start, time.perf_counter() - middle
    yield ["`svmo tune`", seconds(our_time), f"{ours['best']['score']:.2%}", f"{their_time / our_time:.1f}"]
    yield ["`svm-grid`", seconds(their_time), f"{float(theirs.split()[-1]):.2f}%", ""]


def reading(folder: Path) -> Table:
    yield ["file", "svmo", "`load_svmlight_file`", "ratio"]
    path, start = str(text_file(folder, "mnist")), time.perf_counter()
    create("data_read", None, None, path)
    middle = time.perf_counter()
    load_svmlight_file(path)
    ours, theirs = middle - start, time.perf_counter() - middle
    yield ["mnist", seconds(ours), seconds(theirs), f"{theirs / ours:.1f}"]


def memory(folder: Path) -> Table:
    yield ["case", "the caller's data", "svmo's peak beyond it", "when it borrows the data"]
    for name in ["a9a", "reuters", "text-rbf", "kin8nm-svr", "covtype-100k", "skin_nonskin", "f32 200,000 x 768"]:
        copying, borrowing = (contend(folder, name, who, 100) for who in ["svmo", "svmo-borrowing"])
        yield [name, *(f"{size:.0f}" for size in [copying["data"], copying["memory"], borrowing["memory"]])]


SECTIONS = [
    training, corners, large, linear, estimators, growth, precomputed, threads, constraints,
    prediction, one_row, ffsvm, search, reading, memory, kernels, refits, maps, map_growth, python,
]
