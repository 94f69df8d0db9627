import numpy as np

from aircran import Design


def channel_inversion(instance, limits):
    """Equal bits, and every device inverts its channel along the strongest direction."""
    h = instance.channel  # antennas x devices
    beam = np.linalg.svd(h / np.linalg.norm(h, axis=0))[0][:, 0]
    gain = beam.conj() @ h
    transmit = np.min(np.abs(gain) * np.sqrt(instance.power_w)) / gain
    bits = np.repeat(instance.bit_budget // instance.antennas, instance.antennas)
    heard = h * transmit
    received_w = (np.abs(heard) ** 2).sum(axis=1) + instance.noise_power_w
    noise_w = instance.noise_power_w + 3 * received_w * 4.0**-bits
    receive = np.linalg.solve(heard @ heard.conj().T + np.diag(noise_w), heard.sum(axis=1))
    return Design(transmit, receive, bits)
