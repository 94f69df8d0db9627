"""MATLAB's classes: those that are numbers, and how the others are listed."""

from ..variables.variable import Variable, unread

# In the order of their codes in a v5 file.
NUMERIC_CLASSES = (
    "double",
    "single",
    *(f"{sign}int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "u")),
)
_HOLD_NO_CHANNEL = ("logical", "string", "datetime", "duration", "categorical", "function_handle")


def unread_class(name: str) -> Variable:
    return unread(f"a MATLAB {name[:60]}", "other" if name in _HOLD_NO_CHANNEL else "object")
