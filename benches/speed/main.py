"""Measures the chosen sections (all, by default) and writes each table between its marks in the manual."""

import sys
from pathlib import Path

from cases import UNPACKED
from tables import SECTIONS


def main(folder: Path, chosen: list[str]) -> None:
    sections = {section.__name__: section for section in SECTIONS}
    if not set(chosen) <= set(sections):
        sys.exit(f"the sections are: {', '.join(sections)}")
    UNPACKED.mkdir(parents=True, exist_ok=True)
    for name in chosen or sections:
        lines: list[str] = []
        for cells in sections[name](folder):
            lines.append(f"| {' | '.join(cells)} |")
            print(lines[-1], flush=True)
            if len(lines) == 1:
                lines.append("|---|" + "--:|" * (len(cells) - 1))
        opening, closing = f"<!-- {name} -->\n", f"<!-- /{name} -->"
        page = next(page for page in Path("docs").rglob("*.md") if opening in page.read_text())
        before, rest = page.read_text().split(opening)
        page.write_text(before + opening + "\n".join(lines) + "\n" + rest[rest.index(closing) :])


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
