"""Python's corner of the square."""

import sys
import warnings
from pathlib import Path

import pandas
import polars

import svmo

warnings.simplefilter("ignore", svmo.SvmoWarning)
READ = {
    "pandas": lambda path: pandas.read_csv(path, parse_dates=["baked"], dtype={"flour": "category"}),
    "polars": lambda path: polars.read_csv(path, try_parse_dates=True),
}


def answer(model, name, reader, frame):
    rows = zip(model.predict(frame), model.decision_values(frame).tolist())
    lines = [",".join([label, *map(str, values)]) + "\n" for label, values in rows]
    Path(f"answers/{name}+{reader}").write_text("".join(lines))


if sys.argv[1] == "train":
    for name, read in READ.items():
        model = svmo.fit(read("train.csv"), "result", scale=True, impute=True)
        model.save(f"models/{name}")
        answer(model, name, "trainer", read("gaps.csv"))
    training, numbers = READ["pandas"]("train.csv").dropna(), ["cut", "grams"]
    estimator = svmo.SVC(gamma=1e-4).fit(training[numbers], training["result"])
    estimator.save("models/sklearn-whole")
    answer(estimator.model_, "sklearn-whole", "trainer", READ["pandas"]("whole.csv")[numbers].to_numpy(float))
else:
    for path in Path("models").iterdir():
        for reader, read in READ.items():
            answer(svmo.load(path), path.name, reader, read("whole.csv" if path.name.endswith("whole") else "gaps.csv"))
