"""Tells cffi how to build the core. It runs from the project's root, at build time only."""

import re
import sys
from pathlib import Path

from cffi import FFI

CORE = Path("csrc")


# NumPy's bitgen_t, which is part of its C interface.
BITGEN = """
typedef struct {
    void *state;
    uint64_t (*next_uint64)(void *state);
    uint32_t (*next_uint32)(void *state);
    double (*next_double)(void *state);
} numpy_bitgen;
"""


def declarations() -> str:
    """The public header without its preprocessor lines, which cffi does not read."""
    header = (CORE / "pyaco.h").read_text(encoding="ascii")
    return re.sub(r"#ifdef __cplusplus.*?#endif|^#[^\n]*", "", header, flags=re.S | re.M)


builder = FFI()
builder.cdef(declarations() + BITGEN)
builder.set_source(
    "pyaco._solver.native._core",
    '#include "pyaco.h"' + BITGEN,
    sources=[(CORE / "pyaco.c").as_posix()],
    depends=sorted(path.as_posix() for path in CORE.rglob("*.[ch]")),
    include_dirs=[CORE.as_posix()],
    libraries=[] if sys.platform == "win32" else ["m"],
    define_macros=[("NDEBUG", None)],
)
