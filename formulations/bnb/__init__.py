"""Our exact method: branch and bound on the transmit scalars and the bits.

docs/appendix/exact.md derives the bound.

Read `box` (a node) and `workspace` (the symbols) first. At a node, `envelopes` encloses the curved
terms, and `bound` gives a bound for any multipliers. `relaxation` looks for good ones, with the
steps of `moves`. Then `tightening` cuts the box down, and `branching` splits it.

`dive` repeats that depth first, and is the only kernel that Python calls. `tree` shares a pool of
boxes between threads, `proof` chooses the levels that they prove, and `method` is the way in.
"""
