"""Our heuristic: iterated local search over bits and phases. docs/methods.md describes it.

From the top down: `method` starts the search of `annealing`, which keeps the best design and has a
`walker` for each thread. That sets the temperature for the compiled loop in `walking`, which makes
`kicks` (with `chance`) and lets each settle `by_receiver`, on the `softened` MSE. `workspace` is
their memory.

`polishing` then takes a good design to its true local optimum, with `by_transmit` and `bit_moves`.
Both descents use `lbfgs`.
"""
