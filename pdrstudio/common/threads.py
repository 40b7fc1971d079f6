"""Keeping the linear algebra libraries to one thread each."""

import os

_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def limit_blas_threads() -> None:
    """Our matrices are small, so their threads only fight the workers for cores.

    It takes effect where numpy is not imported yet: early in this process, and in the processes that it starts.
    """
    for name in _LIMITS:
        os.environ.setdefault(name, "1")
