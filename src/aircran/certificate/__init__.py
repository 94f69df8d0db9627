"""Verifying a lower bound from its certificate, with no solver and no code of a method.

`bound` picks the checker by kind. `tree` checks `sdr-tree`, and `phases` the kind of that name.
`branched` checks `sdr-branched`, with `noise` (its blocks and multipliers) and `fields`; `chain`
has its two special cases. They share:

- `quantities`: the instance in scaled units, a device's least cost, and rho by bits;
- `rounding`: the margins, from a priori bounds on rounding errors;
- `allocations`: the test of a block under every allocation of bits;
- `tables`: unpacking compressed tables;
- `work`: the limits on a check's time and memory.

docs/appendix/certificates.md specifies the formats and the margins.
"""
