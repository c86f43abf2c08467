"""Compiles every `.pyx` file, and every `.py` file that has a `.pxd` with its types.

EXPSOLVE_BOUNDS_CHECK=1 gives a slower, bounds-checked build. Set to the name of a subpackage, such
as `io`, it checks that one alone.
"""

import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("EXPSOLVE_BOUNDS_CHECK")
# None of these changes a result. Python's own -fwrapv would keep loops from being vectorized.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]
FLAGS = [] if sys.platform == "win32" else FLAGS
LIBRARIES = [] if sys.platform == "win32" else ["m"]
DIRECTIVES = {
    "language_level": 3,
    "wraparound": False,
    "cdivision": True,
    "binding": False,  # plain built-in functions are quicker to import and to call
    "auto_pickle": False,
    "cpow": True,
    "annotation_typing": False,  # annotations are for mypy
}
# Cython's support code, generated once. A copy in each module would be most of the time that the
# module takes to compile and to import.
RUNTIME = Path("expsolve/base/_runtime.c")


def module_name(source: Path) -> str:
    return ".".join(source.with_suffix("").parts)


def extensions(checked: bool) -> list[Extension]:
    typed = (path.with_suffix(".py") for path in Path("expsolve").rglob("*.pxd"))
    sources = [
        path
        for path in sorted([*Path("expsolve").rglob("*.pyx"), *filter(Path.exists, typed)])
        if checked == (CHECKED in ("1", path.parts[1]))
    ]
    modules = [
        Extension(
            module_name(path),
            [path.as_posix()],
            include_dirs=[numpy.get_include()],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
            libraries=LIBRARIES,
            extra_compile_args=FLAGS,
        )
        for path in (sources if checked else [RUNTIME, *sources])
    ]
    return cythonize(
        modules,
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,  # elsewhere it would rerun this
        build_dir="build/checked" if checked else "build/generated",
        compiler_directives=DIRECTIVES | {"boundscheck": checked, "initializedcheck": checked},
        shared_utility_qualified_name=module_name(RUNTIME),
    )


setup(
    ext_modules=extensions(checked=False) + extensions(checked=True),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
