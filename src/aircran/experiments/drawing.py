"""An experiment in the terms of `plotting.sweep`, which draws it."""

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Floats
from ..plotting.sweep import Series, draw_sweep
from ..scenario import Scenario
from .definitions import CAPACITY, Experiment
from .running import Results

_TITLES = {
    CAPACITY: "fronthaul capacity (bits per antenna)",
    "rrhs": "RRHs",
    "antennas": "antennas per RRH",
    "power_dbm": "transmit power (dBm)",
    "noise_dbm": "noise power (dBm)",
    "radius_m": "radius (m)",
    "bandwidth_hz": "bandwidth (Hz)",
    "reference_loss_db": "path loss at 1 m (dB)",
    "rician_k": "Rician factor",
    "snr_db": "mean SNR of a link (dB)",
    "channel_error_db": "channel error over the mean gain (dB)",
    "min_bits": "fewest bits of an antenna",
}


def draw_curves(experiment: Experiment, bands: Floats, results: Results) -> Figure:
    """`bands` is curves x values x (mean, low, high)."""
    series = []
    for curve, (mean, low, high) in zip(experiment.curves, bands.transpose(0, 2, 1), strict=True):
        label = f"{curve.label} (claimed bound)" if curve.label in results.claimed else curve.label
        series.append(Series(label, mean, low, high, curve.label in results.bounds))
    draws = results.values.shape[2]
    title = _TITLES.get(experiment.parameter, experiment.parameter.replace("_", " "))
    return draw_sweep(title, experiment.values, series, draws, _mbps_per_bit(experiment))


def _mbps_per_bit(experiment: Experiment) -> float | None:
    """An RRH's fronthaul for one bit per antenna, if that is swept and is the same for all."""
    if experiment.parameter != CAPACITY:
        return None
    swept = (curve for curve in experiment.curves if CAPACITY not in curve.changes)
    scenarios = (Scenario(**experiment.parameters(c, experiment.values[0])) for c in swept)
    rates = {2 * s.bandwidth_hz * int(n) / 1e6 for s in scenarios for n in np.ravel(s.antennas)}
    return rates.pop() if len(rates) == 1 else None
