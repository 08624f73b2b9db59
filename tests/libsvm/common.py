"""Seeded data, ways to run a program on either library, and a comparison of what two runs wrote."""

import math
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
DROP_IN = Path(os.environ["SVMO_PREFIX"]).resolve() / "lib/svmo"
OLD_LAYOUT = DROP_IN / "libsvm-3.24"
NEW_LAYOUT = DROP_IN / "libsvm-3.37"
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]\d+)?")


def sample(labels, rows=90, seed=1):
    """Overlapping clouds with some features absent. Without labels, a smooth function with noise."""
    generator, result = random.Random(seed), []
    for row in range(rows):
        which = (row if row < len(labels) else generator.randrange(len(labels))) if labels else -1
        x = {i: round(generator.gauss(1.5 * (i == which + 1), 1), 4) for i in range(1, 7) if generator.random() < 0.85}
        y = labels[which] if labels else round(math.sin(x.get(1, 0)) + x.get(2, 0) + generator.gauss(0, 0.2), 4)
        result.append((y, x))
    return result


def precomputed(rows):
    """RBF rows whose serial numbers run backwards, so that a serial is not a row's number."""

    def kernel(a, b):
        return round(math.exp(-0.2 * sum((a.get(i, 0) - b.get(i, 0)) ** 2 for i in range(1, 7))), 7)

    columns = [x for _, x in reversed(rows)]
    return [(y, dict(enumerate([len(rows) - row] + [kernel(x, z) for z in columns]))) for row, (y, x) in enumerate(rows)]


def as_text(rows):
    return "".join(f"{y} " + " ".join(f"{i}:{value}" for i, value in x.items()) + "\n" for y, x in rows)


class Case(unittest.TestCase):
    """Each test has a folder of its own, in which its programs run."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def read(self, name):
        return (self.folder / name).read_text()

    def run_program(self, *command, status=0, stdin=None, **environment):
        environment = {**os.environ, **{name: str(value) for name, value in environment.items()}}
        result = subprocess.run(
            command, cwd=self.folder, env=environment, input=stdin, capture_output=True, text=True, timeout=120
        )
        self.assertEqual(result.returncode, status, f"{command}: {result.stderr}")
        return result

    def real(self, line, **options):
        """Debian's program on Debian's library."""
        return self.run_program(*f"/usr/bin/{line}".split(), **options)

    def ours(self, line, **options):
        program, *arguments = line.split()
        return self.run_program(DROP_IN / "bin" / program, *arguments, **options)

    def swapped(self, line, **options):
        """Debian's program on our library, as the loader's own record must show."""
        record = self.folder / "loader"
        result = self.real(line, LD_LIBRARY_PATH=OLD_LAYOUT, LD_DEBUG="libs", LD_DEBUG_OUTPUT=record, **options)
        (record,) = self.folder.glob("loader.*")
        self.assertEqual(re.findall(r"calling init: (.*/libsvm\.so.*)", record.read_text()), [f"{OLD_LAYOUT}/libsvm.so.3"])
        record.unlink()
        return result

    def assert_alike(self, ours, theirs, tolerance=2e-3):
        """The same text, with numbers that agree to the tolerance, relative for those above 1."""
        self.assertEqual(NUMBER.sub("#", ours), NUMBER.sub("#", theirs))
        self.assertTrue(NUMBER.search(theirs), "there is nothing to compare")
        for line, (our_line, their_line) in enumerate(zip(ours.splitlines(), theirs.splitlines()), 1):
            for a, b in zip(NUMBER.findall(our_line), NUMBER.findall(their_line)):
                close = math.isclose(float(a), float(b), rel_tol=tolerance, abs_tol=tolerance)
                self.assertTrue(close, f"line {line}: {our_line!r} against {their_line!r}")
