"""The semidefinite tree: a branch and bound whose certificate has the kind `sdr-tree`.

From the top down: `prover` grows a tree for each task. `growing` is the best-first loop, which
`forecast` keeps within its work. `node` processes one node, whose ranges are a `box` with
`sectors`: it solves the `relaxation`, cuts ranges by `narrowing`, and splits as `branching` and
`bit_splits` say. `certificate` writes the result, and `settings` has the tuning numbers.

`dual` is the compiled solver of the relaxation.
"""
