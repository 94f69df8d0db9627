"""The dual program of one node, solved by a compiled primal-dual interior-point method.

Read `program` (the data) and `solver` (the loop) first. The loop adds up three kinds of term:
`devices` (the objective), `gains` (the matrix inequality on the gains) and `pools` (the blocks
under the bit allocations met so far). `cuts` finds more such allocations, and `exhaustive` goes
through them all. `probing` moves the end of a range, and `rounding` shortens the answer for a
certificate. `dense` and `lanes` are linear algebra.
"""
