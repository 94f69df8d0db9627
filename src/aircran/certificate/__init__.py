"""Verifying a lower bound from its certificate, with no solver and no code of a method."""
