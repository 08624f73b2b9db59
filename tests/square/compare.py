"""Every reader of every model must answer as its trainer did."""

from pathlib import Path

MODELS = ["program", "c", "pandas", "polars", "sklearn-whole", "r", "r-formula-whole", "julia"]
READERS = ["program", "c", "pandas", "polars", "r", "julia"]


def answers(model: str, reader: str) -> tuple[list[str], list[float]]:
    rows = [line.split(",") for line in Path(f"answers/{model}+{reader}").read_text().splitlines()]
    return [row[0] for row in rows], [float(value) for row in rows for value in row[1:]]


for model in MODELS:
    # The program has no model but the saved one.
    classes, values = answers(model, "program" if model == "program" else "trainer")
    assert len(classes) == 30 and len(values) == 90 and len(set(classes)) > 1, model
    for reader in READERS:
        own_classes, own_values = answers(model, reader)
        assert own_classes == classes and len(own_values) == len(values), (model, reader)
        assert all(abs(own - value) < 1e-9 for own, value in zip(own_values, values)), (model, reader)
print(f"{len(MODELS)} models answer alike in {len(READERS)} readers")
