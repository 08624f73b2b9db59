"""Packages this checkout for Conan 2. Building it takes Rust, which Conan does not provide."""

import re
from pathlib import Path
from typing import Any

from conan import ConanFile
from conan.tools.apple import is_apple_os
from conan.tools.cmake import CMake, CMakeToolchain, cmake_layout
from conan.tools.files import copy, rmdir

#: Cargo reads no workspace unless all that its manifests name is there, tests and benchmarks too.
SOURCE_FOLDERS = ["benches", "bindings/c", "bindings/libsvm", "bindings/mpi", "cmake", "fuzz", "include", "src", "tests"]
SOURCE_FILES = ["CMakeLists.txt", "Cargo.lock", "Cargo.toml", "LICENSE-*"]


class Svmo(ConanFile):
    name = "svmo"
    description = "Fast, exact support vector machines"
    license = "MIT OR Apache-2.0"
    topics = "svm", "machine-learning", "libsvm"
    package_type = "library"
    # Conan replaces these two with objects of its own.
    settings: Any = "os", "arch", "compiler", "build_type"
    options: Any = {"shared": [True, False], "libsvm": [True, False], "program": [True, False]}
    default_options = {"shared": False, "libsvm": True, "program": False}
    test_package_folder = "../client"

    def checkout(self) -> Path:
        return Path(self.recipe_folder).parents[1]

    def set_version(self) -> None:
        self.version = re.findall(r'^version = "(.*)"', (self.checkout() / "Cargo.toml").read_text(), re.MULTILINE)[0]

    def export_sources(self) -> None:
        destination = Path(self.export_sources_folder)
        for folder in SOURCE_FOLDERS:
            copy(self, "*", self.checkout() / folder, destination / folder, excludes=["*target/*", "*__pycache__/*"])
        for pattern in SOURCE_FILES:
            copy(self, pattern, self.checkout(), destination, excludes=["*/*", "build", "dist", "target"])

    def configure(self) -> None:
        # The C++ in it is all headers.
        self.settings.rm_safe("compiler.cppstd")
        self.settings.rm_safe("compiler.libcxx")

    def layout(self) -> None:
        cmake_layout(self)

    def generate(self) -> None:
        toolchain = CMakeToolchain(self)
        toolchain.cache_variables["SVMO_LINKAGE"] = "shared" if self.options.get_safe("shared") else "static"
        toolchain.cache_variables["SVMO_LIBSVM"] = bool(self.options.get_safe("libsvm"))
        toolchain.cache_variables["SVMO_PROGRAM"] = bool(self.options.get_safe("program"))
        toolchain.generate()

    def build(self) -> None:
        cmake = CMake(self)
        cmake.configure()
        cmake.build()

    def package(self) -> None:
        CMake(self).install()
        package = Path(self.package_folder)
        copy(self, "LICENSE-*", package / "share/doc/svmo", package / "licenses")
        # Conan writes its own files for CMake and pkg-config.
        for folder in ["lib/cmake", "lib/pkgconfig", "share"]:
            rmdir(self, package / folder)

    def package_info(self) -> None:
        """The targets of cmake/svmo-targets-*.cmake.in, with the libraries and flags of cmake/library.cmake."""
        is_windows = self.settings.get_safe("os") == "Windows"
        if is_windows:
            system_libraries = ["ntdll", "userenv", "ws2_32", "dbghelp", "advapi32", "bcrypt"]
        else:
            system_libraries = ["m", "iconv"] if is_apple_os(self) else ["m", "pthread", "dl"]

        # Conan's target for the whole package would otherwise take the library's name.
        self.cpp_info.set_property("cmake_target_name", "svmo::all")
        self.cpp_info.set_property("pkg_config_name", "svmo-all")
        library = self.cpp_info.components["svmo"]
        library.set_property("pkg_config_name", "svmo")
        library.libs = ["svmo"]
        if not self.options.get_safe("shared"):
            library.libs = ["svmo_static" if is_windows else "svmo"]
            library.system_libs = system_libraries
            library.set_property("cmake_target_aliases", ["svmo::static"])
            if not self.settings.get_safe("compiler.runtime"):
                library.exelinkflags = ["-Wl,-dead_strip" if is_apple_os(self) else "-Wl,--gc-sections"]
                library.sharedlinkflags = library.exelinkflags

        if self.options.get_safe("libsvm"):
            for name, folder, archive in [("libsvm", "libsvm-3.37", "svm"), ("shim", "shim", "svmo_shim")]:
                component = self.cpp_info.components[name]
                # By its whole name, because the drop-in's shared library lies beside it.
                component.libs = [f"{archive}.lib" if self.settings.get_safe("compiler.runtime") else f"lib{archive}.a"]
                component.libdirs = [f"lib/svmo/{folder}"]
                component.includedirs = component.libdirs if name == "libsvm" else []
                component.system_libs = system_libraries
