"""The dual program of one node, solved by a compiled primal-dual interior-point method.

Read `program` (the data), `workspace` (the memory), and the two ways in: `solver` bounds a node,
and `probing` cuts off the ends of its ranges. Both load the node with `starting`, get inside with
`barrier`, take the steps of `newton` along the central `path`, and end with `rounding`. `finishing`
hands a solve's result back.

A step adds up the terms of `devices` (the objective), `margins` (the simple limits), `gains`,
`gain_terms` and `cut_terms` (the main matrix inequality) and `pools` (blocks under the allocations
met so far). `neighbours` finds more such allocations, and `exhaustive` goes through them all.
`dense` and `lanes` are linear algebra, in the vectors of `kernels.simd`.
"""
