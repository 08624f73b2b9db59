"""Has `conan create` build and run the clients."""

import os

from conan import ConanFile
from conan.tools.build import can_run
from conan.tools.cmake import CMake, cmake_layout


class Client(ConanFile):
    settings = "os", "arch", "compiler", "build_type"
    generators = "CMakeDeps", "CMakeToolchain"

    def requirements(self) -> None:
        self.requires(self.tested_reference_str)

    def layout(self) -> None:
        cmake_layout(self)

    def has_libsvm(self) -> bool:
        return bool(self.dependencies["svmo"].options.libsvm)

    def build(self) -> None:
        cmake = CMake(self)
        cmake.configure({"WITH_LIBSVM": self.has_libsvm()})
        cmake.build()

    def test(self) -> None:
        if can_run(self):
            for program in ["client", "libsvm_client"] if self.has_libsvm() else ["client"]:
                self.run(os.path.join(self.cpp.build.bindir, program), env="conanrun")
