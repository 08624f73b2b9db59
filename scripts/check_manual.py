"""Fails if a link of the manual leads nowhere, or if no check runs one of its code blocks."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

FENCED = re.compile(r"^```(.*)\n(?:.*\n)*?```$", re.MULTILINE)
#: `text` is for formulas and output, and the check that calls this runs `sh`.
NEED_NO_RUNNER = {"text", "sh"}


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    for link in re.findall(r"\]\(([^)]*)\)", FENCED.sub("", page.read_text())):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not link.startswith("https://") and (not target.exists() or (anchor and anchor not in anchors(target))):
            yield f"the link {link} leads nowhere"


def blocks_not_run(page: Path, runners: str) -> Iterator[str]:
    for language in set(FENCED.findall(page.read_text())) - NEED_NO_RUNNER:
        runner = f'include_str!("../{page}")' if language == "rust" else f"code_blocks {language} {page}"
        if runner not in runners:
            yield f"no check runs its blocks of '{language}'"
    if "\n\n    " in FENCED.sub("", page.read_text()):
        yield "an indented block names no language"


def main() -> None:
    runners = "".join(path.read_text() for path in [Path("src/lib.rs"), *Path("scripts/checks").iterdir()])
    pages = [Path("README.md"), *sorted(Path("docs").rglob("*.md"))]
    faults = [f"{page}: {fault}" for page in pages for fault in [*broken_links(page), *blocks_not_run(page, runners)]]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
