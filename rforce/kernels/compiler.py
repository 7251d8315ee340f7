"""How kernels are compiled and where the machine code is kept between runs."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

# Sums may be reordered so that they vectorise, but NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}


def _cache_folder() -> str:
    # numba notices edits to a kernel's own file, but not to callees in another. All callees that
    # cross files live in vectors.py, so its content is part of the folder's name.
    here = Path(__file__)
    shared_code = here.read_bytes() + here.with_name("vectors.py").read_bytes()
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("rforce") / "kernels"
    return str(Path(root) / hashlib.sha256(shared_code).hexdigest()[:12])


_CACHE_FOLDER = _cache_folder()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function on first use, and cache the result where a read-only install can."""
    compile_ = numba.njit(cache=True, fastmath=_FAST_MATH, error_model="numpy")
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, _CACHE_FOLDER
    try:
        return compile_(function)
    except RuntimeError:  # nowhere to write: compile in each process instead
        return numba.njit(fastmath=_FAST_MATH, error_model="numpy")(function)
    finally:
        config.CACHE_DIR = users_folder
