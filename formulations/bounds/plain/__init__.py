"""The plain bound, which ignores quantisation, and the solver that the chain shares with it.

`multipliers` finds the best multipliers for a fixed noise, by Newton's method on the merit of
`barrier`, which holds the `objective`. `bound` makes a proof of them.
"""
