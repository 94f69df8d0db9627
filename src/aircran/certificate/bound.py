"""The bound that a certificate proves."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from ..errors import InputError
from ..instance import Instance
from .branched import branched_bound
from .chain import chain_bound, plain_bound
from .phases.bound import phases_bound
from .tree.bound import tree_bound
from .work import Work

_KINDS = {
    "sdr": plain_bound,
    "sdr-quantised": chain_bound,
    "sdr-branched": branched_bound,
    "sdr-tree": tree_bound,
    "phases": phases_bound,
}


def certified_bound(
    instance: Instance, certificate: Mapping[str, Any], work_limit: float
) -> float | None:
    """None if the certificate is of an unknown kind. Raises InputError if it is invalid."""
    kind = certificate.get("kind")
    if not isinstance(kind, str) or kind not in _KINDS:
        return None
    try:
        # On a busy machine, BLAS threads that wait for one another slow a check severalfold.
        # Warnings are off, since every test is written so that NaN fails it.
        with _libraries().limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
            bound = _KINDS[kind](instance, certificate, Work(work_limit))
    except np.linalg.LinAlgError as error:
        raise InputError(f"its numbers are beyond double precision ({error})") from None
    if not math.isfinite(bound):
        raise InputError("its numbers are beyond double precision")
    return bound


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
