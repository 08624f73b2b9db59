"""The three programs' command lines, grammar and errors."""

from common import Case, as_text, sample

GOOD = "1 1:1 2:2\n-1 1:-1\n"


class Programs(Case):
    def test_scaling_is_identical(self):
        rows = [(y, {**x, 9: 4, 12: abs(y)}) for y, x in sample([])]
        self.write("data", as_text(rows))
        self.write("other", as_text((y, {**x, 8: y}) for y, x in sample([], seed=2)) + "3 \n")
        self.write("zero", "1 0:5 1:1\n2 0:2 1:2\n3 1:7\n")
        # Debian's build rounds its options to single precision, so the limits are exact in that.
        lines = ["-s ranges data", "-r ranges other", "-l 0 -u 3.5 -y -2 0.75 -s ranges data", "-l 0 -r ranges other"]
        for line in [*lines, "-s ranges zero", "-r ranges zero"]:
            with self.subTest(line):
                theirs, ranges = self.real(f"svm-scale {line}"), self.read("ranges")
                ours = self.ours(f"svm-scale {line}")
                self.assertEqual((ours.stdout, ours.stderr, self.read("ranges")), (theirs.stdout, theirs.stderr, ranges))

    def test_the_grammar_is_the_same(self):
        accepted = ["1", "1 1:1 \t", "1 1:1\r", "1 1: 2", "+1 +1:0x1.8p1 2:1e2", "1 1:1 # note", "1 0:3 1:0 2:-0.0"]
        refused = ["", "# note", "1 qid:3 1:1", "1 1:1 1:2", "1 2:1 1:2", "1 1:1e999", "1 1:1e-320", "1 1:", "1 1:2x"]
        for line in accepted:
            with self.subTest(line):
                self.write("data", f"{GOOD}{line}\n-1 2:-3")
                self.real("svm-train -e 1e-7 data theirs")
                self.ours("svm-train -e 1e-7 data")
                self.assert_alike(self.read("data.model"), self.read("theirs"))
        for line in [*refused, "x 1:1", "1 -1:1", "1 1 :1"]:
            with self.subTest(line):
                self.write("data", f"{GOOD}{line}\n")
                for run in [self.real, self.ours]:
                    self.assertIn("Wrong input format at line 3\n", run("svm-train data", status=1).stderr)

    def test_failures_begin_as_libsvm_s_do(self):
        self.write("data", GOOD + "1 1:3\n")
        self.real("svm-train data model")
        flags = ["-s 7", "-t 9", "-g -1", "-t 1 -d -1", "-m 0", "-e 0", "-c 0", "-s 1 -n 2", "-s 3 -p -1", "-h 2"]
        flags += ["-b 2", "-s 1 -n 0.9", "-v 1", "-x 1", "-t 4"]
        lines = [f"svm-train {flag} data" for flag in flags]
        lines += ["svm-train", "svm-train -c", "svm-train absent", "svm-train -q data absent/model", "svm-predict data"]
        lines += ["svm-predict absent model out", "svm-predict data absent out", "svm-predict data model absent/out"]
        lines += ["svm-predict -b 1 data model out", "svm-scale", "svm-scale -l 2 data", "svm-scale -r absent data"]
        for line in lines:
            with self.subTest(line):
                ours, theirs = self.ours(line, status=1), self.real(line, status=1)
                self.assertEqual(ours.stdout.split("\n")[0], theirs.stdout.split("\n")[0])
                self.assertTrue(ours.stderr.startswith(theirs.stderr), f"{ours.stderr} against {theirs.stderr}")

    def test_junk_in_an_option_reads_as_zero(self):
        self.write("data", GOOD)
        self.assertEqual(self.ours("svm-train -e junk data", status=1).stderr, "ERROR: eps <= 0\n")

    def test_libsvm_s_faults_are_errors(self):
        for line in ["1 1:nan", "1 1:inf", "nan 1:1", "1 2 3"]:
            self.write("data", f"{GOOD}{line}\n")
            for program in ["svm-train", "svm-scale"]:
                self.assertIn("at line 3", self.ours(f"{program} data", status=1).stderr)
        self.write("data", f"{GOOD}1 1:nan\n")
        self.assertIn("row 3", self.swapped("svm-train data", status=1).stderr)
        self.write("data", "")
        self.assertIn("no rows", self.ours("svm-train data", status=1).stderr)
        self.assertFalse((self.folder / "data.model").exists())

        self.write("data", GOOD)
        self.ours("svm-train data model")
        self.write("model", self.read("model").replace("nr_sv 1 1", "nr_sv 1 5"))
        for run in [self.ours, self.swapped]:
            self.assertIn("line 9: nr_sv adds up to 6", run("svm-predict data model out", status=1).stderr)
        self.write("data", "1 0:1 1:1 2:0\n-1 0:2 1:0 2:1\n")
        self.ours("svm-train -t 4 data model")
        self.write("short", "1 0:1 1:1\n")
        self.assertIn("needs 2 kernel values", self.ours("svm-predict short model out", status=1).stderr)

    def test_pipes(self):
        text = as_text(sample([1, 2]))
        self.write("data", text)
        self.assertEqual(self.ours("svm-scale /dev/stdin", stdin=text).stdout, self.real("svm-scale data").stdout)
        self.ours("svm-train /dev/stdin piped", stdin=text)
        self.ours("svm-train data model")
        self.assertEqual(self.read("piped"), self.read("model"))
        self.real("svm-predict data model out")
        self.assertEqual(self.ours("svm-predict -q /dev/stdin model /dev/stdout", stdin=text).stdout, self.read("out"))
