"""`full-power` and `channel-inversion`: the two extremes of power control."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import eigh

from aircran import Answer, Instance, Limits
from aircran.arrays import Complexes, Ints
from aircran.method import CONVERGED

from ..builtin import builtin
from ..kernels.blocks import device_gains, point_at
from ..kernels.problem import Problem, equal_bits, scale, to_design
from ..paper.algorithm import Steps, run_back_end
from ..paper.closed_form import equal_bits_steps
from ..running.clock import Clock

UNHEARD = 1e-12  # a gain under this share of the best that its device could have is rounding error


def full_power_steps(problem: Problem, clock: Clock) -> Steps:
    """The alternation of `equal-bits`, with a transmit step that chooses only the phases."""

    def align(m: Complexes, bits: Ints) -> Complexes:
        b: Complexes = np.exp(-1j * np.angle(device_gains(problem.g, m)))
        return b

    return replace(equal_bits_steps(problem, clock), transmit=align)


def strongest_direction(problem: Problem) -> Complexes:
    """The unit beam that collects the most of the channels, each scaled to length 1."""
    lengths = np.linalg.norm(problem.g, axis=1, keepdims=True)
    directions = problem.g / np.where(lengths > 0, lengths, 1.0)
    # The leading singular vector alone: all of them would take a second at 500 devices.
    last = len(directions) - 1
    _, mix = eigh(directions @ directions.conj().T, subset_by_index=(last, last))
    beam: Complexes = mix[:, 0].conj() @ directions
    return beam / (float(np.linalg.norm(beam)) or 1.0)


def inverting(problem: Problem, beam: Complexes) -> tuple[Complexes, float]:
    """The b with which all devices arrive through the beam at one level, and that level.

    The weakest sends at full power. A device that the beam cannot hear stays silent.
    """
    gains = problem.g @ beam.conj()
    heard = np.abs(gains) > UNHEARD * np.linalg.norm(problem.g, axis=1) * np.linalg.norm(beam)
    level = float(np.abs(gains[heard]).min()) if heard.any() else 1.0
    return np.divide(level, gains, out=np.zeros_like(gains), where=heard), level


def _invert_channels(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    problem = scale(instance)
    b, _ = inverting(problem, strongest_direction(problem))
    return Answer(to_design(instance, point_at(problem, b, equal_bits(problem))), stop=CONVERGED)


FULL_POWER = builtin(
    partial(run_back_end, full_power_steps),
    "baseline: every device at full power, its phase aligned with the MMSE receiver",
)
CHANNEL_INVERSION = builtin(
    _invert_channels, "baseline: every device inverts its channel along the strongest direction"
)
