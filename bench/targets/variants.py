"""The variants of the model: how far `auto` proves them, and what antennas that may be off gain."""

import itertools
import math
from dataclasses import replace

import numpy as np

import aircran

from ..common import solved
from .measuring import FIRST_SEED, fresh, row

VARIANTS = {
    "targets": {"targets": np.linspace(0.5, 1.5, 15).tolist()},
    "exact alignment": {"alignment": "exact"},
    "channel error": {"channel_error_db": -20},
    "one unlimited RRH": {"bits_per_antenna": [math.inf, 4, 4]},
    "antennas off": {"min_bits": 0},
    "Lloyd-Max": {"quantiser": "lloyd-max"},
}


def three_devices() -> None:
    """One draw for each combination of the variants, on each of two networks."""
    row("antennas", "proved in 10 s", "median s", "worst s", "worst gap %")
    for rrhs, antennas in ((2, 2), (3, 8)):
        runs = []
        for index, chosen in enumerate(itertools.product((False, True), repeat=len(VARIANTS))):
            bits = 2 + index % 3
            keys = {"bits_per_antenna": bits}
            for each in itertools.compress(VARIANTS.values(), chosen):
                keys |= each
            if "targets" in keys:
                keys["targets"] = [0.5, 1, 2]
            if keys["bits_per_antenna"] != bits:
                keys["bits_per_antenna"] = [math.inf] + [bits] * (rrhs - 1)
            (case,) = fresh(1, FIRST_SEED + index, devices=3, rrhs=rrhs, antennas=antennas, **keys)
            runs.append(solved(case, "auto", time_limit=10.0))
        proved = sum((run.status, run.bound) == ("optimal", "verified") for run in runs)
        seconds, worst = [run.seconds for run in runs], 100 * max(run.gap for run in runs)
        row(
            f"{rrhs}x{antennas}",
            f"{proved} of {len(runs)}",
            np.median(seconds),
            max(seconds),
            worst,
        )


def paper_size(draws: int = 5) -> None:
    """The same channels for each variant, at 4 bits."""
    row("variant", "median gap % in 10 s", "worst")
    for name, keys in (
        {"the paper's problem": {}} | VARIANTS | {"no quantiser": {"bits_per_antenna": math.inf}}
    ).items():
        gaps = [_verified_gap(case, 10.0) for case in fresh(draws, **keys)]
        row(name, np.median(gaps), max(gaps))


def antennas_off(draws: int = 2) -> None:
    row("bits", "gaps % in 60 s")
    for bits in (1, 2, 3):
        row(
            bits, *(_verified_gap(c, 60.0) for c in fresh(draws, min_bits=0, bits_per_antenna=bits))
        )


def antennas_dropped(draws: int = 30) -> None:
    """`search` with antennas that may be off, beside a greedy choice of those that stay on."""
    row(
        "bits", "fall in mean MSE %", "greedy's", "median % under greedy", "won, tied, lost by 0.1%"
    )
    for bits in (1, 2, 3):
        cases = fresh(draws, bits_per_antenna=bits)
        all_on, ours, greedy = np.array(
            [(_best(c).mse, _best(replace(c, min_bits=0)).mse, _greedy(c)) for c in cases]
        ).T
        falls = [100 * (1 - each.mean() / all_on.mean()) for each in (ours, greedy)]
        lead = 1 - ours / greedy
        tally = np.histogram(-lead, [-np.inf, -1e-3, 1e-3, np.inf])[0].tolist()
        row(bits, *falls, 100 * np.median(lead), tally)


def _best(case: aircran.Instance, iterations: int = 800) -> aircran.Solution:
    """By default with the work that the figures give it."""
    return solved(case, "search", iterations=iterations)


def _greedy(case: aircran.Instance) -> float:
    """Remove the least used antenna again and again, and search the best of those networks."""
    tried = []
    while True:
        tried.append((run := _best(case, 50), case))
        rrh = np.repeat(np.arange(len(case.antennas)), case.antennas)
        if case.antennas.max() == 1:
            break
        use = np.abs(run.design.receive) ** 2 * (
            np.abs(case.channel * run.design.transmit) ** 2
        ).sum(1)
        kept = np.arange(len(rrh)) != np.where(case.antennas[rrh] > 1, use, np.inf).argmin()
        case = replace(
            case,
            channel=case.channel[kept],
            antennas=np.bincount(rrh[kept]),
            channel_error=0.0,
            meta={},
        )
    run, case = min(tried, key=lambda pair: pair[0].mse)
    return min(run.mse, _best(case).mse)


def _verified_gap(case: aircran.Instance, seconds: float) -> float:
    run = solved(case, "auto", time_limit=seconds)
    if run.bound != "verified":
        raise RuntimeError(f"the bound of {case.name} is not verified")
    return 100 * run.gap
