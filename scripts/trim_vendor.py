"""Empties the vendored crates in the given source folder that the C library needs on no platform, and lists the rest.

Cargo wants every crate of the lock file to be there, so each keeps its manifest.
"""

import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

TARGETS = [
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-gnu",
]


def needed_crates(source: Path) -> set[tuple[str, ...]]:
    command = ["cargo", "tree", "--locked", "--package=svmo-c", "--edges=normal,build", "--prefix=none"]
    command += [f"--target={target}" for target in TARGETS]
    tree = subprocess.run(command, cwd=source, check=True, stdout=subprocess.PIPE, text=True).stdout
    return {tuple(line.split()[:2]) for line in tree.splitlines()}


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def main(source: Path) -> None:
    needed = needed_crates(source)
    print("The package holds these Rust crates. The text of each licence is with its crate, in the source package.")
    for crate in sorted((source / "vendor").iterdir()):
        package = tomllib.loads((crate / "Cargo.toml").read_text(encoding="utf-8"))["package"]
        checksums = crate / ".cargo-checksum.json"
        kept = json.dumps({"files": {}, "package": json.loads(checksums.read_text())["package"]})
        if (package["name"], "v" + package["version"]) in needed:
            authors = ", ".join(package.get("authors") or [f"the developers of {package['name']}"])
            print(f"\n{package['name']} {package['version']} ({package['license']})\n  {authors}")
            remove(crate / "tests")
            remove(crate / "benches")
        else:
            for path in list(crate.iterdir()):
                if path.name != "Cargo.toml":
                    remove(path)
            (crate / "src").mkdir()
            (crate / "src/lib.rs").touch()
        checksums.write_text(kept)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
