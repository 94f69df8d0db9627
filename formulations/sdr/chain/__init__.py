"""The plain bound, and a chain of floors for networks that are too large for the tree.

`rounds` drives `blocks` (R under every allocation, with `allocations`) and `floors` in turn. Both
solve the program of `barrier`, whose objective is in `value`; `plain` is the case of a fixed R.
"""
