"""Every tuning number of the tree of phases. Work is counted in about microseconds."""

from .nodes.storage import Rules


def rules_for(antennas: int, lu_liu: bool = False) -> Rules:
    """Lu and Liu's rules have no multiplier lam, and halve the phases of the shortest device."""
    tuned = min(max(antennas, 4), 16)  # the range over which the trends below were measured
    return Rules(
        lu_liu=lu_liu,
        # A node's gap is what its bound lacks, over the target, plus `least_gap`. The barrier's
        # weight is barrier * target * gap^barrier_power / antennas.
        barrier=0.85 * antennas**0.25,  # with half the sweeps crawl, and with twice bounds are weak
        barrier_power=0.85,  # near the target, a somewhat stronger barrier saves sweeps
        least_gap=1e-5,  # so that M does not become singular just under the target
        rounding=4.0,  # bits of a multiplier, beyond those whose loss would equal the gap
        finer=0.5,  # more bits with each sweep, since coarse multipliers can make sweeps cycle
        # A node is split when its last sweep gained little, and the split promises enough.
        patience=3.0,  # so many sweeps like the last would not close it
        settling=5.0,  # the split promises more than so many of them
        least_promise=0.003,  # of what the bound lacks; if it is less, the sweeps are at fault
        newton_every=6,  # sweeps, between Newton steps and between looks at idle devices
        most_sweeps=300,  # after which a node is split, whatever that promises
        # The price of raising |u| is that of doing so alone, plus shares of the multipliers.
        by_lam=8.0 / tuned,  # with few antennas few devices have a lam, so it tells more
        by_chord=0.3,
        by_width=1.6,  # times the sine of half the sector, since splitting a wide one gains more
        first_split=2.4 / tuned,  # it makes four nodes, and with many antennas few of them close
        clearance=0.28,  # of a sector's width, between u and the cut, ...
        least_side=0.44,  # ... so far as that leaves each side this share
        step_work=0.09,  # of a step on one device, ...
        entry_work=0.0004,  # ... and more for each entry of M
        device_work=0.006,  # of looking at a device
    )


# The root.
FIRST_LENT = 0.5  # of the plain bound's multipliers; all of them would leave M singular
MOST_LENT = 1e12  # a device that nobody hears is then charged all but 1e-12 of its cost

# Tasks.
FIRST_WORK = 5e4  # of the first task; most trees of up to 40 x 5 close within it
AIM = 0.85  # of the work that is left, for the open nodes; a target can later sink, but not rise
REACH = 40.0  # times its planned work, which a task may take if that proves the goal
SPARE = 3.0  # times the forecast, which it then allows itself
OVERRUN = 1.5  # times its planned work, which any task may take before its target sinks again
LAST_SHARE = 0.05  # of a tree's work; no target is lowered to save less
ROUND = 0.6  # of the work that is left, between two forecasts
LEAST_ROUND = 1e4  # so that the last nodes are closed even if no work is left
SLICE = 5e3  # of a thread's work, between its looks at the others; each look takes about 20
# Where quantisation or channel error keeps the design's MSE above a receiver's cost here, the
# target stays under that cost by a share of the difference, or at least by a share of the cost.
ROOM, LEAST_ROOM = 0.01, 2e-8
MOST_UNSEEN = 0.5  # of the plain gap; where more is such noise, the other provers do better
POLISH = 1e-4  # the tolerance of the local search that measures it

# Forecasts.
FORECAST_SHARE = 0.02  # of the work that is left, for one beam
NARROWEST, WIDEST = 12, 256  # nodes in a beam; the widest is right to about a third
WORK_PER_WIDTH = 300.0  # of a beam, until one has been measured
LEVEL_WORK = 100.0  # of thinning a beam, in Python
FORECASTS = 4  # beams, at most, in the search for a lower target
NEAR = 2.0  # that search ends at a forecast within this factor of the work
GAP_POWER, EVEN_GAP = 4.0, 0.06  # a subtree's size goes about as (its gap + EVEN_GAP) ^ GAP_POWER

# Limits.
MOST_ANTENNAS = 64  # or devices, if those are fewer; beyond that a node takes milliseconds
MOST_CHARACTERS = 1.9e8  # of a certificate's data, so that its file stays under 200 MB
MOST_CHECK_STEPS = 1.5e9  # three quarters of the checker's default limit on work
LOG_ENTRIES = 100_000  # leaves times devices in a part; more would not fit the processor's cache

# The method `phases`.
ITERATION = 1e3  # the work that counts as one
SEARCH_SHARE = 0.2  # of the time, at most, for the first design; the tree finds any better one
