"""Our exact method: branch and bound on the transmit scalars and the bits."""
