"""Compile the three entry points once, or load them from numba's disk cache."""

import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import boolean, float64, intp, njit
from numba.core import event

from ._iterate import iterate
from ._lasso import lasso
from ._score import score

_V, _M = float64[::1], float64[:, ::1]
_LANE_MEMORY = (*[float64[:, :, ::1]] * 4, intp[:, ::1])
_SIGNATURES: dict[Callable[..., Any], tuple[Any, ...]] = {
    iterate: (_M, _V, float64, _M, _V, _V, intp, float64, float64, boolean, float64, boolean,
              float64, intp, *_LANE_MEMORY),
    lasso: (_M, _V, float64, _V, intp, _V, boolean, _V, _V, _M, _M, _M, intp[:, ::1]),
    score: (_M, _V, _V, _M, _V, float64, float64, *_LANE_MEMORY),
}  # fmt: skip


class _Announcer(event.Listener):
    """Speaks when numba really compiles, and not when it loads from the cache."""

    said = False

    def on_start(self, _: Any) -> None:
        if not self.said:
            message = "bridgelab: compiling the solver (about 10 s, first use only) ..."
            print(message, file=sys.stderr, flush=True)
        self.said = True

    def on_end(self, _: Any) -> None:
        pass


@cache
def compiled() -> dict[str, Any]:
    # numba notices an edit only in the file of the entry point. Its cache is named after the
    # function, so a checksum in that name extends this to the helpers and constants.
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "lqa.py", here.parent / "criteria.py"]
    checksum = zlib.crc32(b"".join(path.read_bytes() for path in sources))
    functions = {}
    with event.install_listener("numba:compile", _Announcer()):
        for function, signature in _SIGNATURES.items():
            function.__qualname__ = f"{function.__name__}_{checksum:08x}"
            options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
            functions[function.__name__] = njit(signature, cache=True, **options)(function)
    return functions
