"""Compiled formulas that several methods share, in units where noise and power are 1.

Read `problem` first: it scales an instance, and a design back. `blocks` has the MSE with the best
transmit scalars and the best receiver, and `bits` the best bits. `linear` solves their systems.
`simd` gives inner loops explicit vectors.
"""
