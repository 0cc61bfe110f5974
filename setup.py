"""Compiles the Cython modules. Everything else about the package is in pyproject.toml."""

import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("FASTPC_CHECKED_BUILD") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]

if sys.platform == "win32":
    COMPILE_FLAGS = ["/O2", "/std:c11", "/Zc:preprocessor"]
elif CHECKED:
    COMPILE_FLAGS = ["-O1", "-g", "-fno-omit-frame-pointer", "-fno-wrapv", *SANITIZERS]
else:
    COMPILE_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"]

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
}

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["fastpc/_native", numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_23_API_VERSION")],
        depends=[header.as_posix() for header in sorted(Path("fastpc").rglob("*.h"))],
        extra_compile_args=COMPILE_FLAGS,
        extra_link_args=SANITIZERS if CHECKED else [],
    )
    for source in sorted(Path("fastpc").rglob("*.pyx"))
]

if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            extensions,
            compiler_directives=DIRECTIVES,
            build_dir="build/checked" if CHECKED else "build/generated",
            nthreads=os.cpu_count() if sys.platform == "linux" else 0,
        ),
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
