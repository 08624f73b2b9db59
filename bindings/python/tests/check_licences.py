"""Fails unless each given wheel holds its licences as PEP 639 wants, under an expression that covers its crates."""

import re
import subprocess
import sys
from email import message_from_bytes
from zipfile import ZipFile

TARGETS = {"x86_64": "x86_64-unknown-linux-gnu", "aarch64": "aarch64-unknown-linux-gnu", "amd64": "x86_64-pc-windows-gnu"}


def crates_in(wheel):
    """The licence expression of each crate in the library, by its name."""
    target = next(target for ending, target in TARGETS.items() if wheel.endswith(f"{ending}.whl"))
    options = ["--package=svmo-c", f"--target={target}", "--edges=normal,no-proc-macro", "--prefix=none", "--no-dedupe"]
    tree = subprocess.check_output(["cargo", "tree", "--locked", *options, "--format={p}|{l}"], text=True)
    return dict(line.split("|") for line in tree.splitlines())


def is_met(expression, accepted):
    """In crates' expressions, an OR that is part of an AND stands in brackets. A slash is an old OR."""
    return all(accepted & set(re.split(" OR |/", term.strip("()"))) for term in expression.split(" AND "))


for wheel in sys.argv[1:]:
    with ZipFile(wheel) as archive:
        folder = next(name for name in archive.namelist() if name.endswith("/METADATA")).removesuffix("METADATA")
        metadata = message_from_bytes(archive.read(f"{folder}METADATA"))
        texts = {name: archive.read(f"{folder}licenses/{name}") for name in metadata.get_all("License-File")}
    assert sorted(texts) == ["CRATE-LICENCES.txt", "LICENSE-APACHE", "LICENSE-MIT"] and all(texts.values()), wheel
    accepted = set(metadata["License-Expression"].split(" AND "))
    uncovered = {crate: licence for crate, licence in crates_in(wheel).items() if not is_met(licence, accepted)}
    assert not uncovered, f"the license in pyproject.toml does not cover {uncovered}"
