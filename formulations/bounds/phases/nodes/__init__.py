"""The kernels of the tree of phases.

A node gives some devices a sector for the phase of their gain u_k = g_k^H m. Its bound is

    sum_k (t^2 lam + 2 t a - d a^2) / (1 + d lam)  -  z^H M^-1 z,
    M = I - sum_k lam_k g_k g_k^H,    z = sum_k v_k g_k,

where d is 1, or 0 under exact alignment. The multiplier lam_k belongs to the device's modulus. Two
more belong to its sector, `chord` and `edge`. They make up v_k, and a_k = chord cos(half-width).

`storage` lays out the nodes. `solving` raises a bound by steps of `device` and `newton`.
`branching` splits a node, `leaves` closes one, and `visiting` has the loops.
"""
