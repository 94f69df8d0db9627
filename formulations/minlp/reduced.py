"""The problem without the transmit phases, which follow from the receiver."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from aircran import Design, Instance

from .common import Scaling, base_model, dot, scaling_of, variables

import os
OPT = os.environ.get("OPT", "")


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
        rule=lambda v, n: v.noise[n] == sum(scaling.rho(n, c) * v.energy[n, c] for c in v.classes[n]),
    )


def _add_devices(model: Any, scaling: Scaling) -> None:
    """With s = |b| reach and r <= |p + i q|, a device costs (1 - s r)^2 / U + s^2 w / U."""
    b, m, _, _ = scaling.start
    root, reach, least = scaling.upper**0.5, scaling.reach, scaling.least_reach()
    shares = np.abs(scaling.direction) ** 2 / scaling.upper
    s, r = np.abs(b) * reach, np.abs(scaling.direction @ m.conj()) / root
    w = shares @ np.array([model.noise[n].value for n in model.antennas])
    model.s = variables(model.devices, s, np.minimum(least, reach), reach)
    model.r = variables(model.devices, r, np.minimum(least / np.maximum(reach, 1e-300), 1.0), 1.0)
    model.w = variables(model.devices, w, 0.0, 0.75 * shares.max(axis=1))
    model.miss = variables(model.devices, (1 - s * r) / root, 0.0, 1.0)
    model.cost = variables(model.devices, s * s * w, 0.0, 1.0)
    model.r_is = pyo.Constraint(
        model.devices,
        rule=lambda v, k: v.r[k] == v.p[k]
        if k == scaling.anchor
        else v.r[k] ** 2 <= v.p[k] ** 2 + v.q[k] ** 2,
    )
    model.w_is = pyo.Constraint(model.devices, rule=lambda v, k: v.w[k] == dot(shares[k], v.noise))
    model.miss_is = pyo.Constraint(
        model.devices, rule=lambda v, k: root * v.miss[k] + v.s[k] * v.r[k] >= 1
    )
    model.cost_is = pyo.Constraint(model.devices, rule=lambda v, k: v.cost[k] >= v.s[k] ** 2 * v.w[k])
    if "c" in OPT:
        model.conv = pyo.Constraint(model.devices, rule=lambda v, k: v.r[k] ** 2 >= v.p[k] ** 2 + v.q[k] ** 2)
    if "f" in OPT:
        model.del_component(model.s); model.del_component(model.miss_is); model.del_component(model.cost_is)
        t = 1/np.maximum(s,1e-9)
        model.t = variables(model.devices, t, 1/reach, 1/max(least,.05))
        model.miss_is = pyo.Constraint(model.devices, rule=lambda v, k: root * v.miss[k]*v.t[k] + v.r[k] >= v.t[k])
        model.cost_is = pyo.Constraint(model.devices, rule=lambda v, k: v.cost[k]*v.t[k]**2 >= v.w[k])
    if "e" in OPT:
        # stationarity: error e = cost of device
        model.tot = pyo.Constraint(expr=sum(model.energy[c] for c in model.choices)+sum(model.noise[n] for n in model.antennas)+sum(model.miss[k] ** 2 + model.cost[k] for k in model.devices) <= sum(model.miss[k] for k in model.devices)/root)
        model.del_component(model.miss_is)
        model.miss_is = pyo.Constraint(model.devices, rule=lambda v, k: root * v.miss[k] + v.s[k] * v.r[k] == 1)
        model.tot2 = pyo.Constraint(model.devices, rule=lambda v,k: v.miss[k]**2+v.cost[k] <= v.miss[k]/root)
    if "g" in OPT:
        for c in ("s","miss_is","cost_is"): model.del_component(c)
        model.miss_is = pyo.Constraint(model.devices, rule=lambda v, k: root * v.miss[k] + float(reach[k])*v.r[k] >= 1)
        model.cost_is = pyo.Constraint(model.devices, rule=lambda v, k: v.cost[k]*v.r[k]**2 >= (1-root*v.miss[k])**2*v.w[k])
    if "s" in OPT:
        from ..sdr.chain import plain_bound
        from ..clock import Clock
        lam=np.array(plain_bound(scaling.problem,Clock(9)).certificate['multipliers'])*reach**2/scaling.upper
        model.sdr=pyo.Constraint(expr=sum(float(lam[k])*model.r[k]**2 for k in model.devices)<=sum(model.energy[c] for c in model.choices))
    if "p" in OPT:
        v=model
        v.xc=pyo.Var(v.choices,bounds=(-1,1),initialize=lambda _,n,c:v.x[n].value*v.z[n,c].value)
        v.yc=pyo.Var(v.choices,bounds=(-1,1),initialize=lambda _,n,c:v.y[n].value*v.z[n,c].value)
        v.sx=pyo.Constraint(v.antennas,rule=lambda v,n:v.x[n]==sum(v.xc[n,c] for c in v.classes[n]))
        v.sy=pyo.Constraint(v.antennas,rule=lambda v,n:v.y[n]==sum(v.yc[n,c] for c in v.classes[n]))
        v.pe=pyo.Constraint(v.choices,rule=lambda v,n,c:v.xc[n,c]**2+v.yc[n,c]**2<=v.energy[n,c]*v.z[n,c])
    v=model
    if "h" in OPT:
        v.del_component(v.miss_is)
        v.miss_is = pyo.Constraint(v.devices, rule=lambda v, k: root * v.miss[k]*v.t[k] + v.r[k] == v.t[k])
        v.tot = pyo.Constraint(expr=sum(v.energy[c] for c in v.choices)+sum(v.noise[n] for n in v.antennas)+sum(v.miss[k] ** 2 + v.cost[k] for k in v.devices) <= sum(v.miss[k] for k in v.devices)/root)
        v.tot2 = pyo.Constraint(v.devices, rule=lambda v,k: v.miss[k]**2+v.cost[k] <= v.miss[k]/root)
    if "k" in OPT:
        v.lin = pyo.Constraint(v.devices, rule=lambda v, k: root * v.miss[k] + float(reach[k])*v.r[k] >= 1)
    if "q" in OPT:
        v.del_component(v.cost_is)
        v.cost_is = pyo.Constraint(v.devices, rule=lambda v, k: v.cost[k]*v.t[k]**2 >= sum(float(shares[k,n])*v.noise[n] for n in v.antennas))
        for k in v.devices: v.w[k].setub(min(v.w[k].ub, v.t[k].ub**2))
