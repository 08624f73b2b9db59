"""Adds what lies outside this folder: the licences, to a source distribution the Rust source, and to a wheel the library.

cargo builds the library, unless SVMO_WHEEL_LIBRARY names one. SVMO_WHEEL_PLATFORM then gives that one's tag.
"""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

PACKAGE = Path(__file__).resolve().parent
IS_SOURCE_DISTRIBUTION = (PACKAGE / "PKG-INFO").exists()
WORKSPACE = PACKAGE / "rust" if IS_SOURCE_DISTRIBUTION else PACKAGE.parents[1]
OWN_LICENCES = ["LICENSE-APACHE", "LICENSE-MIT"]
CRATE_LICENCES = "CRATE-LICENCES.txt"
#: cargo reads a workspace only if each of its members and targets is there, even those that it will not build.
RUST_FOLDERS = ["src", "benches", "bindings/c", "bindings/libsvm", "bindings/mpi", "fuzz", "tests"]
#: The oldest macOS that Rust builds for by default.
OLDEST_MACOS = {"arm64": "11.0", "x86_64": "10.12"}


def run_with_rust(*command: str) -> bytes:
    """Runs a command in the workspace, and gives its output. rustup's folder need not be on the PATH."""
    path = os.pathsep.join([os.environ.get("PATH", os.defpath), str(Path.home() / ".cargo" / "bin")])
    if shutil.which("cargo", path=path) is None:
        raise RuntimeError("building svmo needs Rust (https://rustup.rs); a released wheel does not")
    program = shutil.which(command[0], path=path) or command[0]
    environment = {**os.environ, "PATH": path, "PYTHONUTF8": "1"}
    return subprocess.run([program, *command[1:]], cwd=WORKSPACE, env=environment, check=True, stdout=subprocess.PIPE).stdout


def built_library() -> Path:
    target = Path(os.environ.get("CARGO_TARGET_DIR", WORKSPACE / "target")).resolve()
    run_with_rust("cargo", "build", "--locked", "--release", "--package", "svmo-c", "--target-dir", str(target))
    return target / "release" / {"win32": "svmo_c.dll", "darwin": "libsvmo_c.dylib"}.get(sys.platform, "libsvmo_c.so")


def write_crate_licences() -> None:
    """A released library has them beside it. Any other is taken to be for this machine."""
    library = os.environ.get("SVMO_WHEEL_LIBRARY")
    released = Path(library).resolve().parents[1] / "share" / "doc" / "svmo" / CRATE_LICENCES if library else None
    if released and released.exists():
        text = released.read_bytes()
    else:
        host = run_with_rust("rustc", "--print", "host-tuple").decode().strip()
        text = run_with_rust(sys.executable, "scripts/crate_licences.py", host)
    (PACKAGE / CRATE_LICENCES).write_bytes(text)


def rust_source() -> list[Path]:
    files = [WORKSPACE / name for name in ("Cargo.toml", "Cargo.lock", "scripts/crate_licences.py")]
    for folder in RUST_FOLDERS:
        files += [*(WORKSPACE / folder).rglob("*.rs"), *(WORKSPACE / folder).rglob("Cargo.toml")]
    return sorted(file for file in files if "target" not in file.relative_to(WORKSPACE).parts)


def platform_tag() -> str:
    """On a Mac it is the library's processor and oldest system. Python's own may be `universal2`, or any later system."""
    of_python = sysconfig.get_platform()
    if not of_python.startswith("macosx"):
        return of_python.replace("-", "_").replace(".", "_")
    processor = platform.machine()
    systems = [OLDEST_MACOS[processor], os.environ.get("MACOSX_DEPLOYMENT_TARGET") or "0"]
    major, minor, *_ = max([*map(int, system.split(".")), 0] for system in systems)
    # From macOS 11 on, pip knows only the major versions.
    return f"macosx_{major}_{minor if major == 10 else 0}_{processor}"


class Licences(MetadataHookInterface):
    """PEP 639 takes only files inside this folder. A source distribution has them there already, and skips this."""

    def update(self, metadata: dict[str, Any]) -> None:
        for name in OWN_LICENCES:
            shutil.copyfile(WORKSPACE / name, PACKAGE / name)
        write_crate_licences()
        metadata["license-files"] = [*OWN_LICENCES, CRATE_LICENCES]


class Contents(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name == "sdist":
            for file in rust_source():
                build_data["force_include"][str(file)] = f"rust/{file.relative_to(WORKSPACE).as_posix()}"
            return
        if IS_SOURCE_DISTRIBUTION:
            # It may have been made on another platform, whose crates differ.
            write_crate_licences()
        library = Path(os.environ.get("SVMO_WHEEL_LIBRARY") or built_library())
        name = {".dll": "svmo.dll", ".dylib": "libsvmo.dylib"}.get(library.suffix, "libsvmo.so")
        # An editable install has no folder `svmo`. _library.py looks in both.
        folder = "svmo.libs" if version == "editable" else "svmo"
        build_data["force_include"][str(library)] = f"{folder}/{name}"
        # ctypes needs nothing of one Python version's, so one wheel serves them all.
        build_data.update(pure_python=False, tag=f"py3-none-{os.environ.get('SVMO_WHEEL_PLATFORM') or platform_tag()}")
