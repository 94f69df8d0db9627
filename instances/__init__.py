"""The standard instance library, as data."""
