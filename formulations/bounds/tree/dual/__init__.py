"""The dual program of one node, solved by a compiled primal-dual interior-point method.

Read `program` (the data), `workspace` (the memory) and `path` (one iteration), and then the two
ways in: `solver` bounds a node, and `probing` cuts off the ends of its ranges. Both load the node
with `starting`, get inside with `barrier`, and end with `rounding`. `settings` has the numbers.

`newton` adds up the terms of `devices` (the objective), `margins` (the simple limits), `gains` and
`gain_terms` (the main matrix inequality), `antenna_terms` (how mu and kappa move it) and `pools`
(blocks under the allocations met so far). `neighbours` finds more such allocations, and
`exhaustive` goes through them all. `dense` and `lanes` are linear algebra.
"""
