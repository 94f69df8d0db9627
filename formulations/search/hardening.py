"""From an optimum of the softened MSE to one of the true MSE, by the method of multipliers.

A device's multiplier is its stiffness times its error. Raising its aim by the multiplier times
(1 / stiffness - give) makes the softened MSE an augmented Lagrangian of the true one. `give` is 1
where misalignment has its price, and 0 where it is forbidden.
"""

import numpy as np

from aircran.arrays import Ints

from ..compiled import lean_kernel
from ..kernels.blocks import device_cost
from .walking import settle
from .workspace import Design, Network, Sums, Workspace

GROWTH = 4.0  # of the stiffness, in a round
HARDEST = 300.0  # the stiffness, in units of the MSE, from which a descent loses more than it gains
INNER = 0.01  # a descent's tolerance, as a share of that on the duality gap


@lean_kernel
def harden(work: Workspace, design: Design, tolerance: float, rounds: int, alarm: Ints) -> None:
    """Until the duality gap is under the tolerance, relatively. The design must be settled."""
    network, error = work.network, design.response.error
    for _ in range(rounds):
        offset = 0.0  # of the softened MSE, over the Lagrangian
        for k in range(network.devices):
            target, multiplier = network.targets[k], work.stiffness[k] * error[k]
            hardest = min(HARDEST * design.value[0] / target**2, 1.0 / network.give)
            work.stiffness[k] = max(work.stiffness[k], min(GROWTH * work.stiffness[k], hardest))
            lift = multiplier * (1.0 / work.stiffness[k] - network.give)
            work.aims[k], offset = target + lift, offset + multiplier * lift
        settle(work, design, INNER * tolerance, alarm)
        if alarm[0] or design.value[0] - offset >= true_mse(network, design.sums) * (1 - tolerance):
            return


@lean_kernel
def true_mse(network: Network, sums: Sums) -> float:
    """Of the best design with this receiver, which exact alignment scales."""
    total, scale = 0.0, 0.0 if network.give == 0.0 else 1.0
    for k in range(network.devices):
        square, target = sums.gain[0, k] ** 2 + sums.gain[1, k] ** 2, network.targets[k]
        if network.give == 0.0:
            power = target**2 / (square + 1e-300)
            total, scale = total + power * sums.weight[k], max(scale, power)
        else:
            total += device_cost(np.sqrt(square), sums.weight[k], target)
    value: float = total + scale * sums.thermal[0]
    return value
