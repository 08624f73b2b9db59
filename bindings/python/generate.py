"""Prints svmo/_raw.py from the C header, whose path is the argument. scripts/generate-header runs it."""

import re
import sys
from pathlib import Path

HEADER = re.sub(r"/\*.*?\*/|//[^\n]*", "", Path(sys.argv[1]).read_text(), flags=re.DOTALL)
ENUMS = re.findall(r"typedef enum \{(.*?)\} (\w+);", HEADER, flags=re.DOTALL)
CALLBACKS = re.findall(r"typedef (\w+) \(\*(\w+)\)\(([^)]*)\);", HEADER)
FUNCTIONS = re.findall(r"^(?!typedef)(\w[\w *]*?)(svmo_\w+)\(([^)]*)\);", HEADER, flags=re.MULTILINE)
SCALARS = {"void": "None", "int": "c_int", "double": "c_double", "size_t": "c_size_t", "uint64_t": "c_uint64"}
SCALARS.update({name: "c_int" for _, name in ENUMS})
SCALARS.update({name: "c_void_p" for _, name, _ in CALLBACKS})


def ctype(declared: str) -> str:
    """Text is bytes, and any other pointer an address."""
    bare = re.sub(r"\bconst\b|\s", "", declared)
    return "c_char_p" if bare == "char*" else "c_void_p" if "*" in bare else SCALARS[bare]


def signature(result: str, arguments: str) -> str:
    types = [re.sub(r"\w+$", "", argument.strip()) for argument in arguments.split(",") if argument != "void"]
    return ", ".join(map(ctype, [result, *types]))


print('"""Generated from svmo.h by generate.py. The header documents every name."""\n\n# ruff: noqa: E501\n')
print("from ctypes import CFUNCTYPE, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p\n")
print("from ._library import declare\n")
for constants, _ in ENUMS:
    for name, value in re.findall(r"(\w+) = (\d+)", constants):
        print(f"{name} = {value}")
print()
for result, name, arguments in CALLBACKS:
    print(f"{name} = CFUNCTYPE({signature(result, arguments)})")
print()
for result, name, arguments in FUNCTIONS:
    print(f'{name} = declare("{name}", {signature(result, arguments)})')
