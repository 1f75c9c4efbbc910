"""How many threads the BLAS libraries get.

NumPy and SciPy each bundle an OpenBLAS. After a call, the threads of one spin for a tenth of a
second, on the very cores that the other's next call needs.
"""

from __future__ import annotations

import os
from contextlib import AbstractContextManager, nullcontext

_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_SPIN = {"OPENBLAS_THREAD_TIMEOUT": "16"}
"""The base-2 logarithm of the cycles for which an idle thread spins."""


def _is_chosen() -> bool:
    return any(os.environ.get(name) for name in _COUNTS)


def worker_environment(workers: int) -> dict[str, str]:
    """The environment of one of several workers that share the cores. The user's settings stand."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    counts = {} if _is_chosen() else dict.fromkeys(_COUNTS, str(max(1, cores // workers)))
    return _SPIN | dict(os.environ) | counts


def limited_threads() -> AbstractContextManager[object]:
    """One thread for a search in the caller's process, where it is too late to shorten the spin."""
    if _is_chosen() or _SPIN.keys() & os.environ:
        return nullcontext()
    # The limit reaches only the libraries that are loaded.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    limit: AbstractContextManager[object] = threadpool_limits(1, user_api="blas")
    return limit
