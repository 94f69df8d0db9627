"""The problem without the transmit phases, which follow from the receiver."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from aircran import Design, Instance

from .common import Scaling, base_model, dot, scaling_of, variables

# The least |b_k m^H g_k| / t_k at which 1 / |b_k| has a range narrow enough to be the variable.
INVERTIBLE = 0.05


def reduced_model(instance: Instance, start: Design | None = None) -> Any:
    """A Pyomo model whose optimum times `model.mse_scale` is the least MSE.

    `start`, by default the paper's design, bounds the variables and gives them their values.
    """
    scaling = scaling_of(instance, start)
    model = base_model("reduced", scaling)
    _add_antennas(model, scaling)
    _add_weights(model, scaling)
    _add_devices(model, scaling)
    model.objective = pyo.Objective(
        expr=sum(model.energy[choice] for choice in model.choices)
        + sum(model.noise[n] for n in model.antennas)
        + sum(model.miss[k] ** 2 + model.cost[k] for k in model.devices)
    )
    return model


def _add_antennas(model: Any, scaling: Scaling) -> None:
    """|m_n|^2 / U is split over the classes of bits, which makes rho_n |m_n|^2 / U linear."""
    _, m, bits, _ = scaling.start
    energy = np.abs(m) ** 2 / scaling.upper
    model.energy = pyo.Var(
        model.choices,
        bounds=lambda _, n, c: (0, min(c, 1)),
        initialize=lambda _, n, c: float(energy[n] * (bits[n] == c)),
    )
    model.energy_is = pyo.Constraint(
        model.antennas,
        rule=lambda v, n: v.x[n] ** 2 + v.y[n] ** 2 <= sum(v.energy[n, c] for c in v.classes[n]),
    )
    model.energy_in_class = pyo.Constraint(
        model.choices, rule=lambda v, n, c: (1 + scaling.rho(n, c)) * v.energy[n, c] <= v.z[n, c]
    )
    rho = np.array([scaling.rho(n, c) for n, c in enumerate(bits)])
    model.noise = variables(model.antennas, rho * energy, 0.0, scaling.problem.rho[1])
    model.noise_is = pyo.Constraint(
        model.antennas,
        rule=lambda v, n: (
            v.noise[n] == sum(scaling.rho(n, c) * v.energy[n, c] for c in v.classes[n])
        ),
    )


def _add_weights(model: Any, scaling: Scaling) -> None:
    """w is the noise weight over U reach^2, and 0 for a device that nobody hears."""
    problem, squares = scaling.problem, scaling.reach[:, None] ** 2
    unit = np.divide(1.0, squares, out=np.zeros_like(squares), where=squares > 1e-200)
    power, error = problem.power * unit, problem.error * unit
    energy = {n: sum(model.energy[n, c] for c in model.classes[n]) for n in model.antennas}
    weights = [dot(power[k], model.noise) + dot(error[k], energy) for k in model.devices]
    heaviest = (problem.rho[1] * power + error).max(axis=1)
    model.w = variables(model.devices, np.array([*map(pyo.value, weights)]), 0.0, heaviest)
    model.w_is = pyo.Constraint(model.devices, rule=lambda v, k: v.w[k] == weights[k])


def _add_devices(model: Any, scaling: Scaling) -> None:
    """With s = |b| reach and r <= |p + i q|, a device costs miss^2 + cost, which stand for
    (1 - s r)^2 / leeway^2 and s^2 w."""
    b, m, _, _ = scaling.start
    leeway, reach = scaling.leeway, scaling.reach
    # Of s r, in any design as good as the start.
    least = np.maximum(0.0, 1.0 - leeway * scaling.largest_miss)
    s, r = np.abs(b) * reach, np.abs(scaling.direction @ m.conj()) / scaling.upper**0.5
    w = np.array([model.w[k].value for k in model.devices])
    model.r = variables(model.devices, r, np.minimum(least / np.maximum(reach, 1e-300), 1.0), 1.0)
    model.miss = variables(model.devices, np.abs(1 - s * r) / leeway, 0.0, scaling.largest_miss)
    model.cost = variables(model.devices, s * s * w, 0.0, 1.0)
    short = [float(leeway[k]) * model.miss[k] for k in model.devices]

    model.r_is, model.device = pyo.ConstraintList(), pyo.ConstraintList()
    for k in model.devices:
        p, q, gain = model.p[k], model.q[k], model.r[k]
        model.r_is.add(gain == p if k == scaling.anchor else gain**2 <= p**2 + q**2)
        model.device.add(short[k] + float(reach[k]) * gain >= 1)  # as |b| <= 1

    inverted = least >= INVERTIBLE  # SCIP's relaxation is tighter in t = 1 / s
    with np.errstate(divide="ignore"):
        model.t = variables(np.flatnonzero(inverted).tolist(), 1 / s, 1 / reach, 1 / least)
    for k, t in model.t.items():
        model.device.add(short[k] * t + model.r[k] >= t)
        model.device.add(model.cost[k] * t**2 >= model.w[k])
    model.s = variables(np.flatnonzero(~inverted).tolist(), s, np.minimum(least, reach), reach)
    for k, amplitude in model.s.items():
        model.device.add(short[k] + amplitude * model.r[k] >= 1)
        model.device.add(model.cost[k] >= amplitude**2 * model.w[k])
