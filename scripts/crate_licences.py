"""Prints the licence of each crate that goes into the libraries and programs for the Rust target in the argument."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

SHIPPED = ["svmo", "svmo-c", "svmo-libsvm"]
NOTICES = ("licen", "copying", "copyright", "notice", "unlicense")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates(target: str) -> list[dict[str, Any]]:
    packages = [f"--package={name}" for name in SHIPPED]
    tree = cargo("tree", *packages, "--target", target, "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    known = json.loads(cargo("metadata", "--format-version=1", "--filter-platform", target))["packages"]
    return [crate for crate in known if crate["source"] and (crate["name"], "v" + crate["version"]) in linked]


def main(target: str) -> None:
    print("svmo holds Rust's standard library (MIT OR Apache-2.0, by the Rust Project Developers) and these crates.")
    first_with_text: dict[str, str] = {}
    for crate in linked_crates(target):
        title = f"{crate['name']} {crate['version']}"
        print(f"\n{'=' * 80}\n{title}: {crate['license']}\n{', '.join(crate['authors'])}\n{crate['repository'] or ''}")
        for path in sorted(Path(crate["manifest_path"]).parent.iterdir()):
            if path.is_file() and path.name.lower().startswith(NOTICES):
                text = path.read_text(encoding="utf-8", errors="replace").strip()
                first = first_with_text.setdefault(text, title)
                print(f"\n-- {path.name}\n{text if first == title else f'The same text as under {first}.'}")


if __name__ == "__main__":
    main(sys.argv[1])
