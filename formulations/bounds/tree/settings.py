"""The tuning numbers of the tree. They bear on speed, and never on whether a bound holds.

What a node's bound lacks of the target is called *missing*, and most numbers are shares of it.
"""

# The whole tree. Work is counted in iterations of the solver with no free block.
MAX_SIZE = 256  # devices or antennas; one iteration, which cannot be stopped, then takes too long
FIRST_WORK = 3000.0  # of the first tree of a schedule: little more than its root
FEW_DEVICES = 8  # a tree's size then hardly depends on its target, so the first aims at the goal
DIRECT_WORK = 1e6  # that such a tree may take, which is about a minute
TOLERANCE = 0.04  # of the gap that is aimed at: the finest accuracy worth having
DESIGN_EVERY = 1000.0  # work between two tries of a node's receiver as a design
TREE_MB = 400  # unless the option tree_mb says otherwise; a whole run then stays under 1 GB
# For a node, and for each number of a probe's proof. Half of it goes to writing the certificate.
NODE_BYTES, NUMBER_BYTES = 12_000, 16

# What other things cost, in work.
BLOCK_WORK = 3.0  # an iteration, for each free block
ALLOCATION_WORK = 1e-3  # a partial allocation
CALL_WORK = 2.0  # setting up a call of the solver

# Ending in time. These are shares of the work that a tree may take.
LOOK_EVERY = 0.1  # of the work done or left, whichever is less, between two forecasts
JUDGED_FROM = 0.06  # from here on, a tree is given up if it needs
FAR_TOO_LARGE = 1.8  # times the work that is left
SINKS_FROM = 0.3  # from here on, its target sinks instead
SINKS_BLIND_FROM = 0.75  # the same, where no earlier tree has shown what to expect
SINKING = 0.35  # of the way to the target that fits; a lower one also narrows the ranges faster
FEWEST_OPEN = 8  # nodes, for a forecast to mean much before a tree's work is half spent
BLIND_MISSING = 20.0  # tolerances, for which a node is then guessed to need twice the least work

# A node.
MAX_FREE = 3  # blocks in one solve, whose cost grows with the cube of their entries
STALE = 0.3  # of what is missing: a block that loses this much more than when new is fitted again
NEGLIGIBLE_WEIGHT = 1e-9  # of the target; such a noise weight gets no multiplier and no probe
FIRST_MU, FIRST_ETA = 0.1, 0.003  # shares of the target and of the noise that a cold start uses
LEAST_ETA = 1e-3  # of that start, so that a cut which the parent did not use can come back
POOL_SPREAD = 12  # bits above the fewest, over which the first allocations of a pool are drawn

# Rounds of probes. While bits are undecided, splitting them gains more than probing does.
MAX_ROUNDS = 30  # which only the root comes near
FULL_ROUNDS = 4  # at the root, that probe every end; the first gain little but make the next pay
ROOT_GAIN, GAIN, GAIN_WITH_BLOCKS = 0.02, 0.2, 0.5  # of what is missing, to earn another round
PROBES, PROBES_WITH_BLOCKS = 22, 8  # in a round
LOW_ENDS_WITH_BLOCKS = 0.1  # their score beside the high ends', since they then hardly move
WORTH_A_PROBE = 0.02  # of what is missing, which an end must lose
FIRST_MOVE = 0.1  # of the way to the relaxed value, where a probe first tries its cut
FIRST_FLOOR = 30.0  # tried for an antenna that has none; it is noise times about 1 / MSE
FIRST_PI = 0.3  # of what is missing, charged for the power at that first try

# Branching.
FULL_POWER_FROM = 4.0  # targets; if every noise weight may be so high, one is split at the target
WIDEST_SUM = 2  # bits; a wider range of a group's sum is split first
TO_EXPLAIN = 0.7  # of what is missing; the rest is the solver's inaccuracy
SECANT_FACTOR = 1.5  # times the secants' losses, which narrower weights gain as multipliers adapt
RANK_SHARE = 0.5  # of what is left unexplained, that mixing receivers must gain to be split
RANK_DRAWS = 32  # receivers, with which that gain is measured; a rough value will do
WEIGHT_GAIN = 0.3  # of a secant's loss, as a split's gain beside that of a split of bits
FAR_UNDER = 0.5  # of the target; the losses at a lower bound tell little, so bits are split first
RATIO_OFFSET = 1.25  # a wide ratio is split this far off its likely value, so that one side is easy
HAS_SECTOR = 3.0  # times the score of a device with a sector; a narrower gains more than a first
SOME_GAIN = 1e-4  # of the bound, credited to each side of a bit split, so that the other counts
NARROWEST_WEIGHT, NARROWEST_PHASE = 1e-9, 1e-6  # relative, and in turns: not split any further
