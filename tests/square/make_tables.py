"""Writes the tables of the square.

Each corner trains on train.csv and saves models/NAME. It writes answers/NAME+READER, with each row's class and decision
values, for every model; the reader `trainer` is the model that was never saved. A model whose name ends in `whole`
fills no gaps, and is given whole.csv; any other is given gaps.csv.
"""

import random
from datetime import date, timedelta

random.seed(1)


def loaf() -> dict[str, str]:
    grams, days = random.uniform(300, 900), random.randrange(60)
    tin, flour = random.choice(["steel", "clay", "gläs"]), random.choice(["white", "rye", "spelt"])
    is_cut = random.random() < 0.5
    heat = grams / 300 + days / 30 + (tin == "clay") - (flour == "rye") + is_cut + random.gauss(0, 0.3)
    return {
        "grams": f"{grams:.1f}", "tin": tin, "flour": flour, "baked": str(date(2021, 8, 1) + timedelta(days)),
        "cut": str(is_cut), "result": "raw" if heat < 3 else "good" if heat < 4 else "burnt", "baker": random.choice("ab"),
    }


def write(name: str, columns: str, rows: int, has_gaps: bool) -> None:
    with open(name, "w", encoding="utf-8") as file:
        print(columns, file=file)
        for row in range(rows):
            cells = loaf()
            if has_gaps and row % 10 in (1, 2, 3):
                cells[("grams", "tin", "baked")[row % 10 - 1]] = ""
            print(",".join(cells[column] for column in columns.split(",")), file=file)


write("train.csv", "grams,tin,flour,baked,cut,result", 120, True)
write("gaps.csv", "cut,baker,baked,flour,tin,grams", 30, True)
write("whole.csv", "flour,grams,baker,cut,tin,baked", 30, False)
