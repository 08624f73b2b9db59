"""Our programs, and Debian's programs on our library, against Debian's LIBSVM."""

import itertools
import lzma
import os
import re
from pathlib import Path

from common import Case, as_text, precomputed, sample

# Near enough to the optimum that two solvers must agree on the support vectors.
TIGHT = "-e 1e-7"
KERNELS = ["-t 0 -c 0.3", "-t 1 -d 2 -r 1", "-t 2", "-t 3 -g 0.02 -r -0.5", "-t 4"]


def without_progress(text):
    """Leaves out the marks and counts that belong to one solver's path."""
    text = re.sub(r"WARNING: using -h 0 may be faster\n|#iter = \d+", "", text)
    return "\n".join(line for line in text.splitlines() if line.strip(".*"))


class Answers(Case):
    def transcript(self, run, flags, probability):
        """All that training and prediction print and write."""
        printed = run(f"svm-train {TIGHT} {flags} -b {probability} data model").stdout
        predicted = run(f"svm-predict -b {probability} data model out").stdout
        return "\n".join([without_progress(printed), self.read("model"), predicted, self.read("out")])

    def compare(self, rows, flags, probability=0):
        self.write("data", as_text(rows))
        theirs = self.transcript(self.real, flags, probability)
        for run in [self.ours, self.swapped]:
            with self.subTest(flags=flags, probability=probability, run=run.__name__):
                self.assert_alike(self.transcript(run, flags, probability), theirs)

    def test_every_type_and_kernel(self):
        for svm_type, kernel in itertools.product([0, 1, 3, 4], KERNELS):
            rows = sample([5, -2, 9] if svm_type < 2 else [])
            self.compare(precomputed(rows) if kernel == "-t 4" else rows, f"-s {svm_type} {kernel} -n 0.65")

    def test_one_class(self):
        # Free support vectors lie on the boundary, where rounding picks the side, so other rows are predicted.
        for kernel in KERNELS:
            rows = sample([1], rows=120)
            rows = precomputed(rows) if kernel == "-t 4" else rows
            self.write("data", as_text(rows[:80]))
            self.write("test", as_text(rows[80:]))
            results = []
            for run in [self.real, self.ours, self.swapped]:
                printed = without_progress(run(f"svm-train {TIGHT} -s 2 {kernel} -n 0.43 data model").stdout)
                results.append(printed + run("svm-predict test model out").stdout + self.read("model") + self.read("out"))
            for result in results[1:]:
                with self.subTest(kernel=kernel):
                    self.assert_alike(result, results[0])

    def test_probabilities(self):
        for labels, flags in [([-1, 1], "-s 0"), ([3, 1, 2, 0], "-s 0"), ([2, 1, 3], "-s 1"), ([], "-s 3"), ([], "-s 4")]:
            self.compare(sample(labels), flags, probability=1)

    def test_weights_and_odd_classes(self):
        self.compare(sample([-1, 1]), "-w-1 2 -w-1 1.5 -w1 0.5")
        self.compare(sample([1.7, 2.2, -3.9]), "-w2 4")
        self.compare(sample([0, 1]), "-c inf -g 1")
        self.compare(sample([4]), "")
        self.compare(sample([4]), "", probability=1)
        self.compare([(y, {i - 1: value for i, value in x.items()}) for y, x in sample([0, 1])], "")
        self.compare([(y, {i * 300_000_000: value for i, value in x.items()}) for y, x in sample([0, 1])], "-g 0.2")

    def test_cross_validation_draws_the_same_folds(self):
        cases = [([2, 0, 1], "-v 5"), ([2, 0, 1], "-v 4 -b 1"), ([-1, 1], "-v 3 -s 1 -b 1"), ([-1, 1], "-v 200")]
        cases += [([], "-v 5 -s 3"), ([], "-v 3 -s 4 -b 1"), ([1], "-v 5 -s 2"), ([0, 1], "-v 5 -t 4")]
        for labels, flags in cases:
            self.write("data", as_text(precomputed(sample(labels)) if "-t 4" in flags else sample(labels)))
            theirs = self.real(f"svm-train -q {TIGHT} {flags} data")
            for run in [self.ours, self.swapped]:
                with self.subTest(flags=flags, run=run.__name__):
                    ours = run(f"svm-train -q {TIGHT} {flags} data")
                    self.assert_alike(ours.stdout, theirs.stdout, 1e-5)
                    self.assertEqual(ours.stderr, theirs.stderr)

    def test_prediction_survives_features_far_from_zero(self):
        self.write("data", as_text((y, {**x, 7: 1e7 + x.get(1, 0)}) for y, x in sample([])))
        self.real("svm-train -s 3 data model")
        self.real("svm-predict data model theirs")
        for run in [self.ours, self.swapped]:
            run("svm-predict data model out")
            self.assert_alike(self.read("out"), self.read("theirs"), 1e-9)

    def test_threads_do_not_change_the_model(self):
        self.write("data", as_text(sample([1, 2, 3, 4], rows=1500)))
        self.ours("svm-train -b 1 data alone", SVMO_NUM_THREADS=1)
        self.ours("svm-train -b 1 data shared", SVMO_NUM_THREADS=4)
        self.assertEqual(self.read("alone"), self.read("shared"))

    def test_heart_scale(self):
        if "SVMO_DATA" not in os.environ:
            self.skipTest("set SVMO_DATA to test on heart_scale")
        self.write("data", lzma.decompress(Path(os.environ["SVMO_DATA"], "heart_scale.xz").read_bytes()).decode())
        for run in [self.ours, self.swapped]:
            self.assertEqual(run("svm-train -q -v 5 data").stdout, "Cross Validation Accuracy = 82.963%\n")
