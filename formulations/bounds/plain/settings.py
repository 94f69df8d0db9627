"""The tuning numbers of the plain bound's barrier method."""

ACCURACY = 1e-7  # relative; where the plain bound is tight, it must prove the least gap alone
SHRINK = 0.15  # of mu, between centrings
MAX_STEPS = 40  # of one centring, which usually takes under five
CENTRED = 0.5  # the Newton decrement that is near enough to the central path; at 2 it can be lost
TO_BOUNDARY = 0.9  # of the way to where a multiplier would reach zero
ARMIJO, BACKTRACK = 0.3, 0.6  # a step must gain this share of the model's gain, or is so shortened
LEAST_STEP = 1e-9  # of Newton's; under it, rounding has stalled the method
LARGEST = 1e20  # where the barrier holds the multiplier of a dead device, which nothing else limits
