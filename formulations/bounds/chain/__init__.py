"""The plain bound, and a chain of floors and blocks for networks that are too large for the tree.

From the top down: `bounds` starts chains, `growing` grows one out of `stages`, and `certificate`
writes it, with the short numbers of `digits`. A stage raises `floors`, fits `blocks`, and proposes
`splits`.

Both kinds of solve maximise the merit of `barrier`, whose objective is in `value`. `plain` does so
for a fixed R. `path` and `newton` move the blocks as well, each under the allocations of a `pool`
(with `slacks`), and `enumeration` then makes them hold for all the others.
"""
