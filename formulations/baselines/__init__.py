"""The schemes that papers in this field compare against. All of them keep the bits equal.

`simple` has the two extremes of power control. `uniform_forcing` is the zero-forcing transceiver,
whose receiver comes from `beamforming`.
"""
