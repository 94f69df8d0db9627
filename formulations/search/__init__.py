"""Our heuristic: iterated local search over bits and phases. docs/methods.md describes it.

From the top down: `method` starts the search of `annealing`, which keeps the best design and has a
`walker` for each thread. That sets the temperature for the compiled loop in `walking`, which makes
`kicks` (with `chance`) and lets each settle `by_receiver`, on the `softened` MSE. `workspace` is
their memory.

`polishing` then takes a good design to its true local optimum, with `bit_moves` and either
`by_transmit` or `hardening`, which leads from the softened MSE to the true one. Both descents
use `lbfgs`.
"""
