"""The methods. The referee finds them through entry points and never imports them.

Read `kernels` first: the scaled problem and its closed forms. Then, each building on the last:
`paper` (the published scheme), `search` (our heuristic), the bounds `bnb` and `sdr`, and `auto`,
which combines those three. `baselines` and `minlp` are what they are compared with, and
`gap_stages` has the designs between the paper's and the best.

`builtin` makes a function into a method. `clock`, `interrupts` and `stopping` end its run, and
`deadline` ends a solver that ignores them.
`compiled` turns kernels into machine code, and `sharing` divides that work between processes.
"""
