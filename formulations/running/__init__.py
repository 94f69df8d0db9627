"""Clocks, deadlines and signals: how a method learns that it must stop, and says why it did."""
