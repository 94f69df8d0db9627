"""Verifying a lower bound from its certificate, with no solver and no code of a method.

`bound` picks by kind between `chain` (`sdr` and `sdr-quantised`), `branched` (`sdr-branched`) and
`tree` (`sdr-tree`). The first two share `noise` (their blocks and multipliers) and `fields`. All
rest on `quantities` (the scaled channel, a device's value, the range of numbers allowed),
`allocations` (a block under every allocation of bits) and `work` (the limit on a check's effort).
docs/certificates.md specifies the formats and the margins.
"""
