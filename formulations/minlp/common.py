"""What both models share: the scaling, the receiver, the one-hot bits and the devices' gains.

A design with MSE U bounds |m|^2 by U. So the receiver is sqrt(U) (x + i y) in the unit ball, the
gain m^H g_k / t_k is reach_k (p_k + i q_k) with reach_k = sqrt(U) |g_k| / t_k, and the objective is
MSE / U.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from aircran import Design, Instance
from aircran.arrays import Complexes, Floats, Ints

from ..kernels.blocks import mse
from ..kernels.problem import Point, Problem, from_design, scale, top_classes
from ..paper.algorithm import alternate
from ..paper.closed_form import closed_form_steps
from ..points import aligned, spend_budget
from ..running.clock import Clock

NEGLIGIBLE_NOISE = 1e-7  # quantisation noise over thermal noise, at an antenna's top class
HEADROOM = 1 + 1e-6  # on U, so that the starting design is strictly inside the bounds


class Scaling(NamedTuple):
    problem: Problem
    upper: float  # U
    leeway: Floats  # sqrt(U) / t_k: no device misses its target by a larger share
    reach: Floats
    direction: Complexes  # g_k / |g_k|
    anchor: int  # the device whose gain is made real, since a common phase is free
    top: Ints  # the class that stands for "this many bits or more" and has no noise
    start: Point  # turned to the anchor, with the whole budget spent

    def rho(self, n: int, bits: int) -> float:
        """An antenna that is off adds no noise either, since its m_n is 0."""
        return float(self.problem.rho[bits]) if 0 < bits < self.top[n] else 0.0

    @property
    def largest_miss(self) -> float:
        """Of a device's misalignment over sqrt(U)."""
        return 0.0 if self.problem.exact else 1.0


def scaling_of(instance: Instance, design: Design | None) -> Scaling:
    """Scale by the given design, or else by that of the paper's scheme."""
    problem = scale(instance)
    if design is None:
        clock = Clock(math.inf)
        b, m, bits, _ = alternate(problem, closed_form_steps(problem, clock), clock, 2000)[0]
    else:
        b, m, bits = from_design(instance, design)
    if problem.exact:  # the checker's tolerance would let U fall below the model's optimum
        b, m, bits, _ = aligned(problem, m, bits)
    value = mse(problem, b, m, bits)
    norms = np.sqrt(problem.gamma.sum(axis=1))
    anchor = int(np.argmin(np.where(norms > 0, norms / problem.targets, np.inf)))
    turn = np.exp(1j * np.angle(np.vdot(m, problem.g[anchor])))
    top = top_classes(problem, NEGLIGIBLE_NOISE)
    start = Point(b * turn, m * turn, spend_budget(problem, bits, top), value)
    upper = value * HEADROOM
    direction = problem.g / np.maximum(norms, 1e-300)[:, None]
    leeway = math.sqrt(upper) / problem.targets
    return Scaling(problem, upper, leeway, leeway * norms, direction, anchor, top, start)


def base_model(name: str, scaling: Scaling) -> Any:
    """A model with x, y, p, q and z, all set to the starting design."""
    start = scaling.start
    model = pyo.ConcreteModel(name)
    model.mse_scale = pyo.Param(initialize=scaling.upper, doc="MSE = mse_scale * objective")
    model.devices = pyo.RangeSet(0, len(start.b) - 1)
    model.antennas = pyo.RangeSet(0, len(start.m) - 1)

    unit = start.m / math.sqrt(scaling.upper)
    gain = scaling.direction @ unit.conj()
    model.x = variables(model.antennas, unit.real, -1.0, 1.0)
    model.y = variables(model.antennas, unit.imag, -1.0, 1.0)
    model.p = variables(model.devices, gain.real, -1.0, 1.0)
    model.q = variables(model.devices, gain.imag, -1.0, 1.0)
    model.p[scaling.anchor].setlb(0.0)
    model.q[scaling.anchor].bounds = (0.0, 0.0)
    real, imag = scaling.direction.real, scaling.direction.imag
    model.gain_real = pyo.Constraint(
        model.devices, rule=lambda m, k: m.p[k] == dot(real[k], m.x) + dot(imag[k], m.y)
    )
    model.gain_imag = pyo.Constraint(
        model.devices, rule=lambda m, k: m.q[k] == dot(imag[k], m.x) - dot(real[k], m.y)
    )
    _add_bits(model, scaling)
    if scaling.problem.min_bits == 0:
        _add_switches(model)
    return model


def _add_bits(model: Any, scaling: Scaling) -> None:
    """z[n, c] is 1 if antenna n has c bits. Spending the whole budget loses nothing."""
    problem, classes, budgets = scaling.problem, {}, []
    for budget, (start, end) in zip(problem.budget, pairwise(problem.first), strict=True):
        top = scaling.top[start:end].tolist()
        budgets.append(spent := min(int(budget), sum(top)))
        for n, most in enumerate(top, int(start)):
            fewest = max(problem.min_bits, spent - sum(top) + most)
            spare = spent - problem.min_bits * (len(top) - 1)
            classes[n] = list(range(fewest, min(most, spare) + 1))
    model.classes = pyo.Set(model.antennas, initialize=classes)
    model.choices = pyo.Set(initialize=[(n, c) for n in classes for c in classes[n]], dimen=2)
    model.z = pyo.Var(
        model.choices, within=pyo.Binary, initialize=lambda _, n, c: int(scaling.start.bits[n] == c)
    )
    model.one_class = pyo.Constraint(
        model.antennas, rule=lambda m, n: sum(m.z[n, c] for c in m.classes[n]) == 1
    )
    model.fronthaul = pyo.Constraint(
        [i for i, spent in enumerate(budgets) if spent],
        rule=lambda m, i: (
            budgets[i]
            == sum(c * m.z[n, c] for n in range(*problem.first[i : i + 2]) for c in m.classes[n])
        ),
    )


def _add_switches(model: Any) -> None:
    """m_n is 0 without bits. These are linear, since a tolerance on |m_n|^2 would let m_n leak."""
    model.off = pyo.ConstraintList()
    for n in model.antennas:
        if 0 in model.classes[n]:
            for part in (model.x[n], -model.x[n], model.y[n], -model.y[n]):
                model.off.add(part <= 1 - model.z[n, 0])


def variables(index: Any, values: Floats, low: float | Floats, high: float | Floats) -> Any:
    """Bounded variables with starting values."""
    lows, highs = np.broadcast_to(low, values.shape), np.broadcast_to(high, values.shape)
    inside = np.clip(values, lows, highs)
    return pyo.Var(
        index,
        bounds=lambda _, i: (float(lows[i]), float(highs[i])),
        initialize=lambda _, i: float(inside[i]),
    )


def dot(coefficients: Floats, terms: Any) -> Any:
    pairs = zip(coefficients.tolist(), terms.values(), strict=True)
    return pyo.quicksum(c * term for c, term in pairs if c)


def receiver_and_bits(model: Any) -> tuple[Complexes, Ints]:
    """m, in scaled units, and the bits at the model's current values."""
    m = np.array([complex(model.x[n].value, model.y[n].value) for n in model.antennas])
    bits = [max(model.classes[n], key=lambda c: model.z[n, c].value) for n in model.antennas]
    return m * math.sqrt(model.mse_scale.value), np.array(bits)
