"""The tuning numbers of the node solver. They bear on speed, and never on whether a bound holds.

They are apart from the tree's because machine code is cached under a hash of this folder alone.
"""

# Sizes.
MAX_BLOCK = 8  # antennas; a row of a block then fills one vector
POOL = 32  # allocations of a block that the program holds at once: four vectors of them
FOUND = 8  # allocations that enter a pool at once; more would push out those that bind
MAX_CUTS = 40  # which is the sectors of eight devices

# Weights in the barrier, where a matrix inequality has 1 for each row.
POOL_WEIGHT = 4.0 / POOL  # of each allocation, so that a pool's size does not slow the path
POWER_WEIGHT = 0.1  # of each S >= 0, which seldom binds

# An iteration.
TO_BOUNDARY = 0.9  # of the way there, at most
BACKTRACK = 0.75  # shortens a step that leaves the feasible set
BACKTRACK_ON_LOSS = 0.6  # shortens one that lowers the merit
LEAST_STEP = 1e-7  # of Newton's; the method has stalled if it can take no more
SHORT_STEP = 0.3  # of Newton's; less shows that the central path is far
CENTRING = 0.15  # share of the duality gap that is aimed at after a full step

# A solve. Its accuracy follows what the bound misses of the target, since only that matters.
MAX_STEPS = 100  # about ten times the usual number
MAX_ENUMERATIONS = 6  # of all allocations; each finds fewer that are violated
ACCURACY = 0.2  # of what is missing
WARM_START_ROOM = 0.5  # of what is missing, that a start gives up to get well inside
NEGLIGIBLE_VIOLATION = 0.02  # of the accuracy; less does not earn a place in a pool
SAFETY = 2.0  # times a neighbour's violation, as a guess at the worst allocation's
BLOCK_SURPLUS = 3.0  # tolerances above the target, to pay for enumerating and rounding blocks
ENUMERATION_LOSS = 0.25  # of the accuracy or the surplus; a looser test visits fewer allocations
MOST_ENUMERATION_LOSS = 0.1  # of a block, however far the target is
ROUNDING_LOSS = 0.3  # of the accuracy; short numbers make a small certificate
SPARE_DIGITS = 3  # binary ones beyond the accuracy, since every number is rounded
# When allocations enter a pool, the point is scaled under them, and then steps further inside.
ROOM_BY_VIOLATION, ROOM_BY_GAP = 0.3, 0.02  # shares of each that it gives up for that
GAP_BY_VIOLATION = 0.5  # share of the violation by which the duality gap then grows

# A probe.
PROBE_STEPS = 6  # few, since the next probe of the same end carries on from where this one stops
PROBE_ACCURACY = 0.1  # of what the node's bound misses of the target
PROBE_ROOM, PROBE_GAP = 0.3, 0.7  # of that: given up to get inside, and the first duality gap
PROBE_HOPE = 0.4  # of the duality gap, which the next cut counts on gaining
# Trust region of a cut: of the way to the relaxed value, and of the way that it has come.
TRUST_AHEAD, TRUST_GROWTH, TRUST_BACK = 0.5, 3.0, 0.7
LEAST_RISE = 1.01  # of a floor; less is not worth a leaf of the certificate
CUT_DIGITS = 8  # binary ones, of the distance from a cut to the range's far end
