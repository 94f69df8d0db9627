import pytest

from aircran import InputError
from aircran.library.specs import specified

FAMILY = '[[family]]\nname = "own"\nseed = 4\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("compakt = true\n" + FAMILY, "unknown key 'compakt'; did you mean compact"),
        ('compact = "false"\n' + FAMILY, "compact must be true or false"),
        (FAMILY + "compact = true", "family 1: unknown key 'compact'"),
        (FAMILY + "draw = 3", "did you mean draws"),
        (FAMILY + "scenario = { device = 2 }", "did you mean devices"),
        (FAMILY + "grid = { Rrhs = [2] }", "did you mean rrhs"),
        (FAMILY + "grid = { rrhs = 2 }", "must be a list"),
        (FAMILY + 'scenario = { central = "no" }', "central must be true or false"),
        (FAMILY + "scenario = { rrhs = 1 }\ngrid = { rrhs = [2] }", "in both"),
        (FAMILY + 'edit = "dead-devices"', "did you mean dead-device"),
        (FAMILY + "draws = 0", "at least 1"),
        (FAMILY + "draws = 2", "two instances are called own"),
        (FAMILY.replace("own", "own-{devices}"), "it may use {draw}"),
        (FAMILY.replace("own", "../own"), "cannot be that of a file"),
        (FAMILY.replace("seed = 4", ""), "seed is missing"),
        (FAMILY.replace("[[family]]", "[family]"), r"begun with \[\[family"),
        ('about = "nothing"', "no family"),
    ],
    ids=lambda value: "" if "=" in value else value,
)
def test_a_spec_that_would_draw_something_else_is_refused(tmp_path, text, words):
    (tmp_path / "spec.toml").write_text(text)
    with pytest.raises(InputError, match=f"spec.toml: .*{words}"):
        [*specified(tmp_path)]
