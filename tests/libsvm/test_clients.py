"""Other people's bindings and tools, unmodified, each on real LIBSVM and on ours."""

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from common import DROP_IN, HERE, NEW_LAYOUT, OLD_LAYOUT, Case, as_text, sample


class Clients(Case):
    def setUp(self):
        super().setUp()
        self.write("classes", as_text(sample([3, 1, 2])))
        self.write("values", as_text(sample([])))
        self.write("others", as_text(sample([3, 1, 2], rows=30, seed=2)))

    def compare(self, command, library, tolerance=2e-3, **swap):
        """A client's first line names the libraries that are mapped in its process."""
        their_library, theirs = self.run_program(*command).stdout.split("\n", 1)
        our_library, ours = self.run_program(*command, **swap).stdout.split("\n", 1)
        self.assertEqual(our_library, str(library))
        self.assertNotIn(str(DROP_IN), their_library)
        self.assert_alike(ours, theirs, tolerance)

    def test_debian_python(self):
        command = ["/usr/bin/python3", HERE / "client.py", "svmutil"]
        self.compare(command, OLD_LAYOUT / "libsvm.so.3", LD_LIBRARY_PATH=OLD_LAYOUT)

    def test_libsvm_official(self):
        package = shutil.copytree(Path(find_spec("libsvm").origin).parent, self.folder / "swapped/libsvm")
        (bundled,) = package.glob("clib.*")
        bundled.unlink()
        bundled.symlink_to(NEW_LAYOUT / "libsvm.so.4")
        command = [sys.executable, HERE / "client.py", "libsvm.svmutil"]
        self.compare(command, NEW_LAYOUT / "libsvm.so.4", PYTHONPATH=package.parent)

    def test_perl(self):
        # This binding fixes the tolerance at 0.001.
        self.compare(["perl", HERE / "client.pl"], OLD_LAYOUT / "libsvm.so.3", 1e-2, LD_LIBRARY_PATH=OLD_LAYOUT)

    def test_grid_search(self):
        def search(program):
            options = "-log2c -1,3,2 -log2g -1,-5,-2 -gnuplot null -out null -e 1e-7 classes".split()
            return self.run_program(sys.executable, "/usr/bin/svm-grid", "-svmtrain", program, *options).stdout

        theirs = search("/usr/bin/svm-train")
        self.assertEqual(len(theirs.splitlines()), 10)
        self.assertEqual(search(DROP_IN / "bin/svm-train"), theirs)
