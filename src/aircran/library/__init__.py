"""The standard instances, their best-known solutions, and the upkeep of both."""
