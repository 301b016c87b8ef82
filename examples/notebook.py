"""libloopbeam from Python, through ctypes and numpy, with nothing to compile.

Usage: notebook.py [PATH_OF_LIBLOOPBEAM_SO]
It builds a loop from arrays, and prints its total power and the sum of a map of its first two modes.
"""
import ctypes as c
import sys

import numpy as np

library = c.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libloopbeam.so.0")


# These follow loopbeam.h.
class Report(c.Structure):
    _fields_ = [("message", c.c_char * 640), ("notice", c.c_void_p), ("context", c.c_void_p)]


class Options(c.Structure):
    _fields_ = [("tolerance", c.c_double), ("effort", c.c_double), ("method", c.c_char_p),
                ("threads", c.c_int32), ("power_only", c.c_int32)]


RATES = np.dtype([("power", "f8"), ("pdot", "f8", 3), ("ldot", "f8", 3),
                  ("power_err", "f8"), ("pdot_err", "f8"), ("ldot_err", "f8")])

NOTICE = c.CFUNCTYPE(None, c.c_void_p, c.c_char_p)(lambda _, text: print(text.decode(), file=sys.stderr))


def call(name: str, *arguments: object) -> None:
    """Calls a function with arrays as pointers, prints its notices, and raises its failure."""
    report = Report(notice=c.cast(NOTICE, c.c_void_p))
    passed = [a.ctypes.data_as(c.c_void_p) if isinstance(a, np.ndarray) else a for a in arguments]
    if getattr(library, name)(*passed, c.byref(report)) != 0:
        raise RuntimeError(report.message.decode())


class Loop:
    def __init__(self, minus: np.ndarray, plus: np.ndarray) -> None:
        """Each mover is rows of tx, ty, tz and dsigma."""
        self.handle = c.c_void_p()
        minus, plus = (np.ascontiguousarray(rows, dtype=float).reshape(-1, 4) for rows in (minus, plus))
        call("lb_loop_from_segments", c.byref(self.handle), minus, c.c_size_t(len(minus)), plus, c.c_size_t(len(plus)))

    def __del__(self) -> None:
        library.lb_loop_destroy(self.handle)

    def total(self, tolerance: float = 1e-3) -> np.void:
        rates = np.zeros(1, RATES)
        call("lb_radiated_total", self.handle, c.byref(Options(tolerance)), rates)
        return rates[0]

    def map(self, low: int, high: int, nside: int) -> np.ndarray:
        """The modes from low to high together, in RING order: healpy.mollview(loop.map(1, 2, 16)["power"])."""
        pixels = np.zeros(12 * nside**2, RATES)
        call("lb_map", self.handle, c.c_int64(low), c.c_int64(high), c.c_int64(nside), 0, None, pixels)
        return pixels


if __name__ == "__main__":
    # Garfinkle and Vachaspati's two lines at a right angle, for which P = 64 ln 2.
    loop = Loop(np.array([[1, 0, 0, 0.5], [-1, 0, 0, 0.5]]), np.array([[0, 1, 0, 0.5], [0, -1, 0, 0.5]]))
    total = loop.total()
    print(total["power"], total["power_err"], 4 * np.pi * loop.map(1, 2, 16)["power"].mean())
    del loop
