"""How kernels are compiled and where the machine code is kept between runs."""

import hashlib
import os
import pickle
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite import binding
from numba.core import caching, serialize
from numba.core.runtime import rtsys

# Sums may be reordered so that they vectorise, but NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_IN_ORDER = {"contract"}
_CONFIG: Any = numba.config


def _cache_folder() -> str:
    # numba notices edits to a kernel's own file, but not to callees in another. It also numbers
    # its files without a lock, so two kinds of processor must not fill one folder at once.
    code = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    features = _CONFIG.CPU_FEATURES
    features = binding.get_host_cpu_features().flatten() if features is None else features
    processor = _CONFIG.CPU_NAME or binding.get_host_cpu_name()
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("rforce") / "kernels"
    digest = hashlib.sha256(code + features.encode()).hexdigest()[:12]
    return str(Path(root) / f"{processor}-{digest}")


_CACHE_FOLDER = _cache_folder()


class _CheckedCode(caching.CompileResultCacheImpl):
    """With a checksum, since damaged machine code may load, and then crash or miscount."""

    def reduce(self, cres: Any) -> tuple[int, bytes]:
        code = serialize.dumps(super().reduce(cres))
        return zlib.crc32(code), code

    def rebuild(self, target_context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, code = payload
        is_whole = zlib.crc32(code) == checksum
        return super().rebuild(target_context, pickle.loads(code)) if is_whole else None


class _Cache(caching.FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved is used all the same."""

    _impl_class: Any = _CheckedCode

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # numba's own also loads its whole compiler, which takes a tenth of a second.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that cannot be replaced
            super().save_overload(sig, data)


def exact_kernel(function: Any) -> Any:
    """A kernel that rounds each operation as written, and so is the same on any processor."""
    return kernel(function, fastmath=False)


def kernel(function: Any, fastmath: Any = _FAST_MATH, **more: Any) -> Any:
    """Compile a function on first use, and cache the result where a read-only install can."""
    options: Any = {"fastmath": fastmath, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options, **more)(function)
    # numba would compile it anew for each constant that another kernel passes.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: resolve(
        [numba.types.unliteral(kind) for kind in kinds], named
    )
    users_folder, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, _CACHE_FOLDER
    with suppress(RuntimeError):  # nowhere to write: compile in each process instead
        dispatcher._cache = _Cache(function)  # as cache=True does with numba's own
    _CONFIG.CACHE_DIR = users_folder
    return dispatcher


def ordered_kernel(function: Any) -> Any:
    """A kernel whose sums keep their order, so that another can match it bit for bit."""
    return kernel(function, _IN_ORDER)


def inner_kernel(function: Any, fastmath: Any = _IN_ORDER, **more: Any) -> Any:
    """A kernel that only others may call. It makes no array, and so counts no references."""
    return kernel(function, fastmath, _nrt=False, no_cpython_wrapper=True, **more)


def inner_loop(function: Any) -> Any:
    """An inner kernel whose sums may be reordered.

    Unless it is inlined, a run that compiles and a run that loads call different copies of it,
    which may round differently.
    """
    return inner_kernel(function, _FAST_MATH, forceinline=True)


def inlined(function: Any) -> Any:
    """An inner kernel that is the body of another's loop."""
    return inner_kernel(function, forceinline=True)
