"""Tells cffi how to build the core. It runs from the project's root, at build time only."""

import re
import sys
from pathlib import Path

from cffi import FFI

CORE = Path("csrc")


# A generator that can be supplied after the search is made: the state is a pyaco_random.
DEFERRED = """
static double deferred_next(void *state)
{
    const pyaco_random *supplied = state;
    return supplied->next ? supplied->next(supplied->state) : 0.5;
}
"""


def declarations() -> str:
    """The public header without its preprocessor lines, which cffi does not read."""
    header = (CORE / "pyaco.h").read_text(encoding="ascii")
    return re.sub(r"#ifdef __cplusplus.*?#endif|^#[^\n]*", "", header, flags=re.S | re.M)


builder = FFI()
builder.cdef(declarations() + "static double deferred_next(void *state);")
builder.set_source(
    "pyaco._solver.native._core",
    '#include "pyaco.h"' + DEFERRED,
    sources=[(CORE / "pyaco.c").as_posix()],
    depends=sorted(path.as_posix() for path in CORE.rglob("*.[ch]")),
    include_dirs=[CORE.as_posix()],
    libraries=[] if sys.platform == "win32" else ["m"],
    define_macros=[("NDEBUG", None)],
)
