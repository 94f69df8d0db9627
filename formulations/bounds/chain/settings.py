"""The tuning numbers of the chain. They bear on speed, and never on whether a bound holds."""

from typing import NamedTuple


class Accuracy(NamedTuple):
    """Of a fit of blocks. Distances are from the best bound, relatively."""

    distance: float  # at which the start is taken to be
    wanted: float
    steps: int


# Where a chain is worth starting.
SECONDS_PER_CUBE = 2e-9  # of the antennas: less time than that would not fit the blocks once
LIKELY_FLOOR = 10.0  # times devices per antenna over the MSE: about how high floors will rise
NOTICEABLE = 1e-2  # quantisation noise over thermal noise, under which the plain bound is as good
MAX_STAGES = 6000  # of one chain, for the sake of memory and of its certificate's size

# The target. A chain hopes for a share of the gap, and lowers its target to that.
FIRST_HOPE = 0.7  # before any stage
LEAST_HOPE, HOPE_BY_LOG = 0.1, 1.5  # later: this, and that times log(work allowed / done) per RRH
SPARE_LOG = 0.2  # added to that log, so that the target stays ahead of the bound to the end
TRIAL = 16  # splits, before their gain is measured and no longer guessed
PACE = 0.3  # of what is missing, that a round should gain where there is nothing to split
MOST_SINKING = 0.9  # of what is missing, at once, to keep that pace
NEAR_ENOUGH = 1e-3  # to a target that has sunk, relatively
BOLDER = 2.0  # times the hopes of a chain that met its target with time to spare

# Rounds and splits.
STALLED = 0.05  # of what is missing: a round that gains less is followed by splits
FLOORS_SHARE, FIT_SHARE = 0.7, 0.8  # of the time left, so that the stage can still be finished
# Later fits start nearer to their optimum.
FIRST_FIT, REFIT, AFTER_SPLIT = (
    Accuracy(0.5, 0.02, 16),
    Accuracy(0.1, 0.01, 12),
    Accuracy(0.06, 0.015, 9),
)
REFITTED = 6  # RRHs after a split; those further off hardly change
LEAST_VARIANCE = 1e-3  # of an antenna's usefulness, under which a split would gain nothing
VARIANCE_POWER = 0.3  # well under 1, as the gain comes only once an RRH is nearly decided
CENTRING_DISTANCES = (0.02, 0.003)  # from the best, at which a stage's multipliers are centred
INSIDE = 0.97  # of the way to the boundary, from where that starts

# Floors.
FLOOR_SHRINK = 0.2  # of mu, between centrings
FLOOR_ACCURACY = 0.1  # of what is missing to the target
LEAST_MISSING = 1e-4  # of the target, that is counted as missing
FIRST_PI = 10.0  # times what is missing, charged for the power that the antennas would get at most
LOUD = 0.9  # quantile of the gains; louder devices will lower their power, so they count as it
PI_GRID = (1e-6, 10.0, 57)  # over the target: the multipliers of power that are tried

# Fitting blocks.
MAX_BLOCK = 12  # antennas; a step's cost grows with the sixth power
MAX_ALLOCATIONS = 5_000_000  # that a checker may have to go through for one block
NEGLIGIBLE = 5e-3  # quantisation noise over thermal noise that an antenna's cap may ignore
POOL = 112  # allocations, at most: about twice the entries of a usual block
POOL_WEIGHT = 0.03  # of each in the barrier, so that a pool's size does not slow the path
SEARCH_EVERY = 3  # steps, for allocations to enter the pools
JITTER = 1.5  # deviation of the log of the weights with which further allocations are sought
NEAREST = 8  # allocations of a pool that set a block's scale before all are enumerated
MOST_RETREAT, FIRST_ROOM, ROOM = 0.2, 0.01, 0.3  # inwards at the start; and by the distance, later
SHRINK = 0.4  # of mu
CENTRED = 2.0  # the Newton decrement, for each device, under which mu may shrink
CG_TOLERANCE, CG_STEPS = 0.2, 15  # a rough Newton step gains nearly as much as an exact one
CLEARANCE = 2e-3  # left under the noise of an allocation that cuts a block back

# Significant digits in a certificate, and the relative margins that pay for the rest.
BLOCK_DIGITS, LEAF_DIGITS, FLOOR_DIGITS = 6, 5, 4
BLOCK_MARGIN, SLACK = 1e-4, 1e-6
WELL_INSIDE = 1e-9  # least eigenvalue of a scaled block, for the checker's margins to cost nothing
