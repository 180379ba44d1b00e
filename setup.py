import sysconfig

from setuptools import setup
from setuptools.command.build_ext import build_ext

# No fused multiply-add: seeded runs must match the Python reference bit for bit.
MSVC_FLAGS = ["/O2", "/fp:strict"]
OTHER_FLAGS = ["-O3", "-ffp-contract=off", "-fvisibility=hidden"]


class BuildCore(build_ext):
    """Chooses the flags once the compiler is known."""

    def build_extension(self, ext):
        ext.extra_compile_args = (
            MSVC_FLAGS if self.compiler.compiler_type == "msvc" else OTHER_FLAGS
        )
        super().build_extension(ext)


# A free-threaded Python has no stable ABI.
stable_abi = not sysconfig.get_config_var("Py_GIL_DISABLED")

setup(
    cffi_modules=["pyaco/_solver/native/build.py:builder"],
    cmdclass={"build_ext": BuildCore},
    options={"bdist_wheel": {"py_limited_api": "cp310"}} if stable_abi else {},
)
