"""Uses the LIBSVM binding that its argument names, and prints what it sees."""

import contextlib
import importlib
import io
import re
import sys
from pathlib import Path

binding = importlib.import_module(sys.argv[1])
print(*sorted(set(re.findall(r"/\S*/(?:libsvm\.so|libsvm/clib\.)\S*", Path("/proc/self/maps").read_text()))))

cases = [("classes", "-s 0 -w1 2 -b 1"), ("classes", "-s 0 -t 1 -r 1"), ("values", "-s 3 -b 1"), ("values", "-s 4 -t 0")]
cases.append(("classes", "-s 2 -n 0.43"))
other_labels, other_rows = binding.svm_read_problem("others")

for data, flags in cases:
    labels, rows = binding.svm_read_problem(data)
    model = binding.svm_train(labels, rows, f"-q -e 1e-7 {flags}")
    print(model.get_svm_type(), model.get_nr_class(), model.get_nr_sv(), model.is_probability_model())
    print(model.get_labels(), model.get_sv_indices(), model.get_sv_coef(), model.get_SV(), model.rho[0])
    binding.svm_save_model("model", model)
    for each in [model, binding.svm_load_model("model")]:
        for probability in range(1 + each.is_probability_model()):
            print(binding.svm_predict(other_labels, other_rows, each, f"-q -b {probability}"))
    with contextlib.redirect_stdout(io.StringIO()):
        score = binding.svm_train(labels, rows, f"-q -e 1e-7 -v 3 {flags}")
    print(score)

# One-class marks depend on which side of zero rounding puts the free support vectors. So each library is held to the
# rule, on its own decision values.
if sys.argv[1].startswith("libsvm."):
    model = binding.svm_train(labels, rows, "-q -s 2 -n 0.43 -b 1")
    values = sorted(value for (value,) in binding.svm_predict(labels, rows, model, "-q")[2])
    below, above = [value for value in values if value < 0], [value for value in values if value >= 0]
    quantiles = [below[i * len(below) // 5] for i in range(5)] + [0] + [above[i * len(above) // 5 - 1] for i in range(1, 6)]
    marks = model.prob_density_marks[:10]
    assert all(abs(mark - (low + high) / 2) < 1e-9 for mark, low, high in zip(marks, quantiles, quantiles[1:]))
    binding.svm_save_model("model", model)
    values = binding.svm_predict(other_labels, other_rows, model, "-q")[2]
    chances = binding.svm_predict(other_labels, other_rows, binding.svm_load_model("model"), "-q -b 1")[2]
    for (value,), (normal, outlier) in zip(values, chances, strict=True):
        assert normal == min(max(sum(mark < value for mark in marks) / 10, 0.001), 0.999) and outlier == 1 - normal
