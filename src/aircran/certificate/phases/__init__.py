"""The kind `phases`: a tree of sectors for the devices' phases, with multipliers at its leaves.

`parts` unpacks the tree a piece at a time, `sectors` finds each leaf's sectors and confirms that
they cover everything, and `leaves` tests the leaves. docs/appendix/phases.md specifies the format.
"""
