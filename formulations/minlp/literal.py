"""The problem as the paper states it, in real and imaginary parts."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from aircran import Design, Instance

from .common import base_model, dot, scaling_of, variables


def literal_model(instance: Instance, start: Design | None = None) -> Any:
    """A Pyomo model whose optimum times `model.mse_scale` is the least MSE.

    `start`, by default the paper's design, bounds the variables and gives them their values.
    """
    scaling = scaling_of(instance, start)
    model = base_model("literal", scaling)
    b, m, bits, _ = scaling.start
    problem, upper = scaling.problem, scaling.upper
    reach, leeway = scaling.reach.tolist(), scaling.leeway.tolist()

    model.b_real = variables(model.devices, b.real, -1.0, 1.0)
    model.b_imag = variables(model.devices, b.imag, -1.0, 1.0)
    model.power = variables(model.devices, np.abs(b) ** 2, 0.0, 1.0)
    model.power_is = pyo.Constraint(
        model.devices, rule=lambda v, k: v.b_real[k] ** 2 + v.b_imag[k] ** 2 <= v.power[k]
    )

    # The misalignment m^H g_k b_k - t_k, over sqrt(U).
    miss, most = (problem.g @ m.conj() * b - problem.targets) / upper**0.5, scaling.largest_miss
    model.miss_real = variables(model.devices, miss.real, -most, most)
    model.miss_imag = variables(model.devices, miss.imag, -most, most)
    model.miss_real_is = pyo.Constraint(
        model.devices,
        rule=lambda v, k: (
            leeway[k] * v.miss_real[k]
            == reach[k] * (v.p[k] * v.b_real[k] - v.q[k] * v.b_imag[k]) - 1
        ),
    )
    model.miss_imag_is = pyo.Constraint(
        model.devices,
        rule=lambda v, k: (
            leeway[k] * v.miss_imag[k] == reach[k] * (v.p[k] * v.b_imag[k] + v.q[k] * v.b_real[k])
        ),
    )

    # The paper's omega_n, with the noise of the channel's error, over the thermal noise.
    rho = np.array([scaling.rho(n, c) for n, c in enumerate(bits)])
    omega = rho * (1 + np.abs(b) ** 2 @ problem.power) + np.abs(b) ** 2 @ problem.error
    loudest = problem.rho[1] * (1 + problem.power.sum(axis=0)) + problem.error.sum(axis=0)
    model.omega = variables(model.antennas, omega, 0.0, loudest)
    model.omega_is = pyo.Constraint(
        model.antennas,
        rule=lambda v, n: (
            v.omega[n]
            >= sum(scaling.rho(n, c) * v.z[n, c] for c in v.classes[n])
            * (1 + dot(problem.power[:, n], v.power))
            + dot(problem.error[:, n], v.power)
        ),
    )
    model.energy = variables(model.antennas, np.abs(m) ** 2 / upper, 0.0, 1.0)
    model.energy_is = pyo.Constraint(
        model.antennas, rule=lambda v, n: v.x[n] ** 2 + v.y[n] ** 2 <= v.energy[n]
    )
    model.objective = pyo.Objective(
        expr=sum(model.miss_real[k] ** 2 + model.miss_imag[k] ** 2 for k in model.devices)
        + sum((1 + model.omega[n]) * model.energy[n] for n in model.antennas)
    )
    return model
