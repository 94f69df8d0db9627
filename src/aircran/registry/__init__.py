"""Finding methods by name. Ours are loaded like anyone else's, and only when they are asked for."""

from .files import depends_on
from .installed import load_hook, method_names
from .loading import MethodLike, as_method, load_method, name_of
from .specs import MethodSpec, parse_method, split_methods

__all__ = [
    "MethodLike",
    "MethodSpec",
    "as_method",
    "depends_on",
    "load_hook",
    "load_method",
    "method_names",
    "name_of",
    "parse_method",
    "split_methods",
]
