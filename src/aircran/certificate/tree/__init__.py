"""The kind `sdr-tree`: splits that cover all designs, and multipliers that bound each leaf.

In the order of a check: `tables` unpacks it, `boxes` follows the splits to each leaf's ranges,
`leaves` bounds them, `blocks` verifies the blocks that they used, and `bound` puts these together.
"""
