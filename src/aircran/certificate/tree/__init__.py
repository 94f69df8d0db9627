"""The kind `sdr-tree`: splits that cover all designs, and multipliers that bound each leaf.

In the order of a check: `reading` unpacks it, `boxes` follows the splits to each leaf's ranges,
`leaves` bounds them with the help of `sectors`, `blocks` verifies the blocks that they used, and
`bound` puts these together.
"""
