"""Whether every device can be heard at once, as exact alignment demands."""

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError

# The choice is a set cover, hard only for contrived channels that are mostly zeros.
MAX_TRIALS = 5000


def listeners(hears: Bools, antennas: Ints, budget: Ints) -> list[int] | None:
    """Antennas that hear all devices between them, with at most `budget` of each RRH.

    `hears` is antennas by devices. It raises InputError if there are no such antennas, and returns
    None if it cannot tell.
    """
    rrh = np.repeat(np.arange(len(antennas)), antennas)
    usable = hears & (budget[rrh] > 0)[:, None]
    if (unheard := np.flatnonzero(~usable.any(axis=0))).size:
        device = unheard[0]
        which = "antenna with any fronthaul" if hears[:, device].any() else "antenna"
        raise InputError(
            f"alignment is exact, but no {which} hears device {device}; "
            "remove the device, or make alignment free"
        )
    # Each trial is the antennas that are on, and those that earlier trials have ruled out.
    trials: list[tuple[list[int], Bools]] = [([], np.zeros(len(rrh), bool))]
    stranded = 0
    for _ in range(MAX_TRIALS):
        on, barred = trials.pop()
        waiting = np.flatnonzero(~hears[on].any(axis=0))
        if not waiting.size:
            return on
        spare = budget - np.bincount(rrh[on], minlength=len(antennas))
        offers = hears[:, waiting] & ((spare[rrh] > 0) & ~barred)[:, None]
        neediest = offers.sum(axis=0).argmin()
        if offers[:, neediest].any():
            best = int(np.where(offers[:, neediest], offers.sum(axis=1), 0).argmax())
            trials += [(on, barred | (np.arange(len(rrh)) == best)), ([*on, best], barred)]
        else:
            stranded = waiting[neediest]
        if not trials:
            raise InputError(
                "alignment is exact, but fronthaul_bps leaves too few antennas on to hear device "
                f"{stranded} and all the others; give more fronthaul, or make alignment free"
            )
    return None
