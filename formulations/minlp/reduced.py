"""The problem without the transmit phases, which follow from the receiver."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from aircran import Design, Instance

from .common import Scaling, base_model, dot, scaling_of, variables

# The least |b_k m^H g_k| at which 1 / |b_k| has a range narrow enough to be the variable.
INVERTIBLE = 0.05


def reduced_model(instance: Instance, start: Design | None = None) -> Any:
    """A Pyomo model whose optimum times `model.mse_scale` is the least MSE.

    `start`, by default the paper's design, bounds the variables and gives them their values.
    """
    scaling = scaling_of(instance, start)
    model = base_model("reduced", scaling)
    _add_antennas(model, scaling)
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
        model.choices, bounds=(0, 1), initialize=lambda _, n, c: float(energy[n] * (bits[n] == c))
    )
    model.energy_is = pyo.Constraint(
        model.antennas,
        rule=lambda v, n: v.x[n] ** 2 + v.y[n] ** 2 <= sum(v.energy[n, c] for c in v.classes[n]),
    )
    model.energy_in_class = pyo.Constraint(
        model.choices, rule=lambda v, n, c: (1 + scaling.rho(n, c)) * v.energy[n, c] <= v.z[n, c]
    )
    rho = np.array([scaling.rho(n, c) for n, c in enumerate(bits)])
    model.noise = variables(model.antennas, rho * energy, 0.0, 0.75)
    model.noise_is = pyo.Constraint(
        model.antennas,
        rule=lambda v, n: (
            v.noise[n] == sum(scaling.rho(n, c) * v.energy[n, c] for c in v.classes[n])
        ),
    )


def _add_devices(model: Any, scaling: Scaling) -> None:
    """With s = |b| reach and r <= |p + i q|, a device costs miss^2 + cost, which stand for
    (1 - s r)^2 / U and s^2 w."""
    b, m, _, _ = scaling.start
    root, reach = scaling.upper**0.5, scaling.reach
    least = max(0.0, 1.0 - root)  # of s r, in any design as good as the start
    shares = np.abs(scaling.direction) ** 2 / scaling.upper
    s, r = np.abs(b) * reach, np.abs(scaling.direction @ m.conj()) / root
    w = shares @ np.array([model.noise[n].value for n in model.antennas])
    model.r = variables(model.devices, r, np.minimum(least / np.maximum(reach, 1e-300), 1.0), 1.0)
    model.w = variables(model.devices, w, 0.0, 0.75 * shares.max(axis=1))
    model.miss = variables(model.devices, np.abs(1 - s * r) / root, 0.0, 1.0)
    model.cost = variables(model.devices, s * s * w, 0.0, 1.0)
    model.w_is = pyo.Constraint(model.devices, rule=lambda v, k: v.w[k] == dot(shares[k], v.noise))

    model.r_is, model.device = pyo.ConstraintList(), pyo.ConstraintList()
    for k in model.devices:
        p, q, gain = model.p[k], model.q[k], model.r[k]
        model.r_is.add(gain == p if k == scaling.anchor else gain**2 <= p**2 + q**2)
        model.device.add(root * model.miss[k] + float(reach[k]) * gain >= 1)  # as |b| <= 1

    if least >= INVERTIBLE:  # SCIP's relaxation is tighter in t = 1 / s
        model.t = variables(model.devices, 1 / s, 1 / reach, 1 / least)
        for k, t in model.t.items():
            model.device.add(root * model.miss[k] * t + model.r[k] >= t)
            model.device.add(model.cost[k] * t**2 >= model.w[k])
    else:
        model.s = variables(model.devices, s, np.minimum(least, reach), reach)
        for k, amplitude in model.s.items():
            model.device.add(root * model.miss[k] + amplitude * model.r[k] >= 1)
            model.device.add(model.cost[k] >= amplitude**2 * model.w[k])
