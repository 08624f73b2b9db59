"""Puts the C library into the wheel: built here by cargo, or the one that SVMO_WHEEL_LIBRARY names."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parents[2]


def built_library() -> Path:
    cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
    if cargo is None:
        raise RuntimeError("building svmo needs Rust (https://rustup.rs); a released wheel does not")
    target = Path(os.environ.get("CARGO_TARGET_DIR", CHECKOUT / "target")).resolve()
    command = [cargo, "build", "--locked", "--release", "--package", "svmo-c", "--target-dir", str(target)]
    subprocess.run(command, cwd=CHECKOUT, check=True)
    return target / "release" / {"win32": "svmo_c.dll", "darwin": "libsvmo_c.dylib"}.get(sys.platform, "libsvmo_c.so")


class Hook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = Path(os.environ.get("SVMO_WHEEL_LIBRARY") or built_library())
        platform = os.environ.get("SVMO_WHEEL_PLATFORM") or sysconfig.get_platform().replace("-", "_").replace(".", "_")
        name = {".dll": "svmo.dll", ".dylib": "libsvmo.dylib"}.get(library.suffix, "libsvmo.so")
        build_data["force_include"][str(library)] = f"svmo/{name}"
        notices = [*CHECKOUT.glob("LICENSE-*"), *library.parents[1].glob("share/doc/svmo/CRATE-LICENCES.txt")]
        build_data["extra_metadata"].update({str(notice): notice.name for notice in notices})
        # ctypes needs nothing of one Python version's, so one wheel serves them all.
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
