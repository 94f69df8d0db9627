"""Which variable holds the channel. It is chosen unasked only if nothing else could be."""

import math
import re
from collections.abc import Callable

from ..errors import InputError
from ..io.variables.listing import Listing, list_variables
from ..io.variables.lookup import NotFoundError, find
from ..io.variables.nesting import Struct
from ..io.variables.variable import Variable
from ..markup import one_line

MAX_LISTED = 30
_LIKELY_NAME = re.compile(r"(?<![a-z])(h|g|csi)(?![a-z])|chan|coeff", re.IGNORECASE)

Suggest = Callable[[Variable, list[Variable]], str]  # a command for one variable among others


def choose_variable(root: Struct, name: str | None, suggest: Suggest) -> Variable:
    """The named variable, or the only one that could be a channel."""
    if name is not None:
        try:
            return find(root, name)
        except NotFoundError as error:
            is_leaf = isinstance(error.within, Variable)
            listing = list_variables(root) if is_leaf else list_variables(error.within, error.name)
            raise _refusal(str(error), suggest, listing) from None
    listing = list_variables(root)
    arrays = _arrays(listing)
    if not arrays:
        raise _refusal("holds no numeric matrix that can be read", suggest, listing)
    numbered = [each for each in arrays if "*" in each.name]  # x1 and x2 may be unrelated
    arrays = [each for each in arrays if "*" not in each.name]
    matrices = [each for each in arrays if _long_axes(each) > 1]
    if not matrices:
        rivals = [each for each in arrays if len(each.shape) > 1]
    elif matrices[0].kind == "complex":
        rivals = matrices
    else:  # a real matrix may be the positions, beside the complex vector of a single device
        rivals = [v for v in arrays if _long_axes(v) > (0 if v.kind == "complex" else 1)]
    if len(rivals) != 1:
        problem = (
            "several variables could be the channel" if rivals or numbered else "holds no matrix"
        )
        raise _refusal(problem, suggest, listing)
    if listing.unopened or any(each.kind == "object" for each in listing.variables):
        problem = "the channel could be within something that was not read, so name it"
        raise _refusal(problem, suggest, listing)
    return find(root, rivals[0].name)


def _refusal(problem: str, suggest: Suggest, listing: Listing) -> InputError:
    arrays = _arrays(listing)
    ordered = sorted(listing.variables, key=_unlikeliness)
    text = ", ".join(map(str, ordered[:MAX_LISTED])) or "none"
    if left := ordered[MAX_LISTED:]:
        matrices = sum(each.is_numeric and _long_axes(each) > 1 for each in left)
        text += f", and {len(left)} more, of which {matrices or 'none'} could be a matrix"
    if listing.unopened:
        more = " and others" if len(listing.unopened) > 1 else ""
        text += f". Only a part of {listing.unopened[0]}{more} was looked at"
    cure = "Save the channel as an array of numbers, or give it to aircran.from_channel in Python"
    cure = suggest(arrays[0], arrays) if arrays else cure
    return InputError(f"{one_line(f'{problem}. Its variables: {text}')}. {cure}")


def _arrays(listing: Listing) -> list[Variable]:
    """The arrays that hold numbers, the likeliest channel first."""
    filled = (each for each in listing.variables if each.is_numeric and 0 not in each.shape)
    return sorted(filled, key=_unlikeliness)


def _unlikeliness(variable: Variable) -> tuple[bool, ...]:
    """A key that sorts arrays first, then complex ones, matrices, and names such as H."""
    return (
        not variable.is_numeric or math.prod(variable.shape) < 2,
        variable.kind != "complex",
        _long_axes(variable) < 2,
        not _LIKELY_NAME.search(variable.name),
        variable.kind != "object",
    )


def _long_axes(variable: Variable) -> int:
    return sum(size > 1 for size in variable.shape)
