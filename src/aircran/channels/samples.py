"""The settings of an instance that depend on a sample's gains, or on what is dropped from it."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes
from ..instance import Instance
from ..instance.variants import as_alignment, as_channel_error
from .from_array import error_variances
from .holes import Mask
from .scaling import Rescale


class PerSample(NamedTuple):
    alignment: str
    error: object  # variances on the scale of the file
    error_db: float | None
    aims_at_mean: bool
    fixed_fronthaul: bool  # in bit/s, and not in bits per antenna

    @staticmethod
    def taken_from(settings: dict[str, Any]) -> "PerSample":
        """What is left of `settings` can be given to `from_channel` with a blank channel."""
        return PerSample(
            as_alignment(settings.pop("alignment", "free")),
            settings.pop("channel_error", None),
            settings.pop("channel_error_db", None),
            isinstance(settings.get("targets"), str),
            settings.get("fronthaul_bps") is not None,
        )

    def fields(
        self, blank: Instance, matrix: Complexes, rows: Mask, columns: Mask, physical: Rescale
    ) -> dict[str, Any]:
        """For some of the antennas and devices. An RRH that has no antenna left goes."""
        antennas = np.add.reduceat(rows.astype(int), np.cumsum(blank.antennas) - blank.antennas)
        live, links = antennas > 0, np.ix_(rows, columns)
        shares = 1 if self.fixed_fronthaul else (antennas / blank.antennas)[live]
        error = None
        if self.error is not None:
            error = physical(np.sqrt(as_channel_error(self.error, *matrix.shape)))[links] ** 2
        return {
            "channel": matrix[links],
            "power_w": blank.power_w[columns],
            "antennas": antennas[live],
            "fronthaul_bps": blank.fronthaul_bps[live] * shares,
            "targets": "mean" if self.aims_at_mean else blank.targets[columns],
            "alignment": self.alignment,
            "channel_error": error_variances(matrix[links], antennas[live], error, self.error_db),
        }
