"""Semidefinite bounds with a certificate. docs/bounds.md derives them.

From the top down: `method` starts a `campaign` of trees with rising targets, which `forecast`
helps to choose. An `attempt` is one tree. `visiting` does the work at one node, whose ranges are a
`box` (with `sectors`): it fits multipliers through `relaxation`, cuts ranges with `narrowing`, and
splits as `branching` and `bit_splits` say. `certificate` writes the result.

`dual` is the compiled solver, and `warming` compiles it ahead. `chain` has the plain bound, and a
quicker one for large networks.
"""
