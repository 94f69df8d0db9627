"""What all methods here share: a clock, one BLAS thread, and a warm-up outside the timing."""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401 (loads the BLAS that compiled code calls, so that it is found)
from threadpoolctl import ThreadpoolController

from aircran import Answer, Instance, Limits, Method, generate

from .compiled.sharing import helped_by, share_compilation
from .kernels.bits import exact_bits
from .kernels.problem import RHO
from .running.clock import Clock

Run = Callable[..., Answer]  # takes an Instance, Limits and a Clock, then its options by keyword


def builtin(
    run: Run,
    summary: str,
    require: Callable[[], object] | None = None,
    warm_up_with: int = 3,
    compile_aside: Callable[[], None] | None = None,
    also_warm: Callable[[], None] = lambda: None,
) -> Method:
    """A method that is prepared by `warm_up_with` iterations on a small instance.

    `compile_aside` calls the kernels that the method reaches last. On a first run, a second
    process compiles those while this one compiles the rest. `also_warm` calls those that only a
    large instance reaches.
    """

    def timed(instance: Instance, limits: Limits, **options: Any) -> Answer:
        clock = Clock(limits.time_limit)
        with one_blas_thread(), clock.catching_interrupts():
            return run(instance, limits, clock, **options)

    # The referee reads a method's options from its signature.
    own = inspect.signature(run)
    parameters = [*own.parameters.values()]
    timed.__signature__ = own.replace(parameters=parameters[:2] + parameters[3:])  # type: ignore[attr-defined]

    def warm_up() -> None:
        share_compilation()
        with one_blas_thread(), helped_by(compile_aside) if compile_aside else nullcontext():
            warm_up_variants()
            also_warm()
            run(warm_up_instance(), Limits(gap=0.0, iterations=warm_up_with), Clock(3600.0))

    return Method(timed, summary, warm_up, require)


def warm_up_variants() -> None:
    """Every variant runs on the kernels of the paper's problem, but for this one."""
    exact_bits(np.ones(1), RHO, np.arange(2), np.ones(1, np.int64), 1)


def warm_up_instance() -> Instance:
    return generate(devices=3, rrhs=2, antennas=2, bits_per_antenna=3)


def one_blas_thread() -> Any:
    """A context. Threads slow down matrices this small, and would skew every timing."""
    return _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> Any:
    return ThreadpoolController()
