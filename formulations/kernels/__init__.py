"""Compiled formulas that several methods share, in units where noise and power are 1."""
