"""A chain of floors and blocks, for networks that are too large for the tree.

From the top down: `prover` starts chains, `growing` grows one out of `stages`, and `certificate`
writes it, with the short numbers of `digits`. A stage raises `floors`, fits `blocks`, and proposes
`splits`. `settings` has the tuning numbers.

Floors need only the plain bound's solver. `path` and `newton` move the blocks as well, each under
the allocations of a `pool` (with `slacks`), and `enumeration` then makes them hold for all others.
"""
