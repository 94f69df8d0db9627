"""`full-power` and `channel-inversion`: the two extremes of power control."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import eigh

from aircran import Answer, Instance, Limits
from aircran.arrays import Complexes, Ints
from aircran.method import CONVERGED

from ..builtin import builtin
from ..kernels.blocks import device_gains
from ..kernels.problem import Problem, scale, to_design
from ..paper.algorithm import Steps, run_back_end
from ..paper.closed_form import equal_bits_steps
from ..points import aligned, equal_bits, inverting, point_at
from ..running.clock import Clock

ROUNDING = 1e-12  # an entry of a unit beam that is smaller stands for 0


def full_power_steps(problem: Problem, clock: Clock) -> Steps:
    """The alternation of `equal-bits`, with a transmit step that chooses only the phases."""

    def align(m: Complexes, bits: Ints) -> Complexes:
        b: Complexes = np.exp(-1j * np.angle(device_gains(problem.g, m)))
        return b

    return replace(equal_bits_steps(problem, clock), transmit=align)


def strongest_direction(g: Complexes) -> Complexes:
    """The unit beam that collects the most of these channels, each scaled to length 1."""
    lengths = np.linalg.norm(g, axis=1, keepdims=True)
    directions = g / np.where(lengths > 0, lengths, 1.0)
    # The leading singular vector alone: all of them would take a second at 500 devices.
    last = len(directions) - 1
    _, mix = eigh(directions @ directions.conj().T, subset_by_index=(last, last))
    beam: Complexes = mix[:, 0].conj() @ directions
    beam /= float(np.linalg.norm(beam)) or 1.0
    beam[np.abs(beam) < ROUNDING] = 0.0
    return beam


def _invert_channels(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    problem = scale(instance)
    bits = equal_bits(problem)
    beam = strongest_direction(problem.g * (bits > 0))
    if problem.exact:
        point = aligned(problem, beam, bits)
    else:
        point = point_at(problem, inverting(problem, beam, bits).b, bits)
    return Answer(to_design(instance, point), stop=CONVERGED)


FULL_POWER = builtin(
    partial(run_back_end, full_power_steps),
    "baseline: every device at full power, its phase aligned with the MMSE receiver",
)
CHANNEL_INVERSION = builtin(
    _invert_channels, "baseline: every device inverts its channel along the strongest direction"
)
