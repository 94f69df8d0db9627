"""Lower bounds with a certificate. docs/appendix/bounds.md derives them.

There is a folder for each kind of certificate. `plain` is the quick bound that every run begins
with. The others are provers, which keep the `contract`: given a target, they prove it or come as
near as they can. The `driver` gives a prover the rising targets of a `schedule`, and keeps the best
result. `plan` says which provers suit a problem, and `method` has the methods that run them.
"""
