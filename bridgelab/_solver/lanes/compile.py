"""Compile the two entry points once, or load them from numba's disk cache."""

import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import boolean, config, float64, intp, njit
from numba.core import event

from .iterate import iterate
from .score import score

# Inputs are typed as read-only, which suits writable arrays too.
_V, _M = float64[::1].copy(readonly=True), float64[:, ::1].copy(readonly=True)
_LANE_MEMORY = (*[float64[:, :, ::1]] * 4, intp[:, ::1])
_SIGNATURES: dict[Callable[..., Any], tuple[Any, ...]] = {
    iterate: (_M, _V, float64, float64[:, ::1], _V, _V, intp, float64, float64, boolean, float64,
              boolean, float64, intp, *_LANE_MEMORY),
    score: (_M, _V, _V, intp, _M, _V, float64, float64, *_LANE_MEMORY),
}  # fmt: skip


class _Announcer(event.Listener):
    """Speaks when numba really compiles, and not when it loads from the cache."""

    said = False

    def on_start(self, _: Any) -> None:
        if not self.said:
            message = "bridgelab: compiling the solver (a few seconds, first use only) ..."
            print(message, file=sys.stderr, flush=True)
        self.said = True

    def on_end(self, _: Any) -> None:
        pass


def entry_points() -> dict[str, Any]:
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    # numba notices an edit only in the file of the entry point. Its cache is named after the
    # function, so a checksum in that name extends this to the helpers and constants.
    here, formulas = Path(__file__).parent, ("lqa.py", "criteria.py", "_solver/problem.py")
    sources = [*sorted(here.glob("*.py")), *(here.parents[1] / name for name in formulas)]
    checksum = zlib.crc32(b"".join(path.read_bytes() for path in sources))
    functions = {}
    with event.install_listener("numba:compile", _Announcer()):
        for function, signature in _SIGNATURES.items():
            function.__qualname__ = f"{function.__name__}_{checksum:08x}"
            options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
            functions[function.__name__] = njit(signature, cache=True, **options)(function)
    return functions
