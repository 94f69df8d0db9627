"""Restating a problem of any variant changes no method's result."""

import math
from dataclasses import replace

import pytest

from aircran import check, solve
from support import small

GAP = 1e-3
ALL_FREE = small(1, 2, bits=[math.inf, 1.5], targets=[0.5, 2], channel_error_db=-15, min_bits=0)
ALL_EXACT = small(2, 2, targets=[3, 1], alignment="exact", quantiser="lloyd-max", snr_db=5)


def restated(instance, scale):
    """Other units for the channel and the powers, and all targets times `scale`."""
    return replace(
        instance,
        targets=scale * instance.targets,
        channel=1e3j * instance.channel,
        channel_error=1e6 * instance.channel_error,
        power_w=4 * instance.power_w,
        noise_power_w=4e6 * instance.noise_power_w,
    )


@pytest.mark.parametrize("scale", [1e-8, 1e8])
@pytest.mark.parametrize("instance", [ALL_FREE, ALL_EXACT], ids=["free", "exact"])
class TestScalingTheTargetsScalesTheMse:
    @pytest.mark.parametrize("method", ["paper", "equal-bits", "uniform-forcing", "search"])
    def test_of_a_design(self, instance, scale, method):
        first, other = (
            solve(i, method, iterations=50) for i in (instance, restated(instance, scale))
        )
        assert other.mse / scale**2 == pytest.approx(first.mse, rel=1e-5)

    def test_of_a_proof(self, instance, scale):
        first = solve(instance, "search", iterations=50)
        other = restated(instance, scale)
        verdict = check(other, solve(other, gap=GAP, time_limit=60))
        assert verdict.bound == "verified"
        assert 1 - 2 * GAP < verdict.lower_bound / scale**2 / first.mse <= 1
