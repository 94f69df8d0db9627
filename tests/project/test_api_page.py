"""docs/api.md has every public name, under its module and with its true signature."""

import inspect
import re
from pkgutil import resolve_name

from support import ROOT


def signature(name, item):
    """As the page writes it: without the types of the parameters, and with that of the result."""
    if not callable(item) or (inspect.isclass(item) and issubclass(item, Exception)):
        return name
    full = inspect.signature(item)
    parameters = [p.replace(annotation=p.empty) for p in full.parameters.values()]
    bare = inspect.Signature([p for p in parameters if p.name != "self"])
    result = re.sub(r"[\w.]+\.", "", inspect.formatannotation(full.return_annotation))
    is_told = not (inspect.isclass(item) or "." in name or result == "Any")
    return f"{name}{bare}".replace("<factory>", "...") + f" -> {result}" * is_told


def public_entries():
    """test_promises.py holds the pinned names to those that exist."""
    pinned = (ROOT / "tests/project/public_api.txt").read_text()
    for path in re.findall(r"^aircran[\w.]+$", pinned, re.MULTILINE):
        home, _, name = path.rpartition(".")
        if inspect.isclass(owner := resolve_name(home)):
            if name in inspect.signature(owner).parameters:
                continue  # a field, which the signature of its class shows
            home, name = home.rpartition(".")[0], f"{owner.__name__}.{name}"
        yield home, signature(name, resolve_name(path))


def documented_entries():
    """An entry is a code span at the start of a list item, below "From `module`:"."""
    module = None
    for line in (ROOT / "docs/api.md").read_text("utf-8").splitlines():
        if heading := re.search(r"From `([\w.]+)`:$", line):
            module = heading[1]
        elif item := re.match(r" *- ((`[^`]+`(, )?)+)", line):
            yield from ((module, entry) for entry in re.findall(r"`([^`]+)`", item[1]))


def test_the_page_and_the_code_agree():
    assert sorted(documented_entries()) == sorted(public_entries())
