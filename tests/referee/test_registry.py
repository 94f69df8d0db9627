import pytest

from aircran import InputError, solve
from aircran.registry import parse_method, split_methods
from support import small

PLUG_IN = """
from typing import Literal
from aircran import Answer
from aircran.method import Count

def design(instance, limits, rounds: Count = 1, *, step=0.5, rule: Literal["a", "b"] = "a"):
    return Answer(stop=repr((rounds, step, rule)))

def needy(instance, limits, size: float):
    return Answer()
"""


@pytest.fixture(autouse=True)
def plug_in(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in (tmp_path, tmp_path / "lr=0.1 [old]"):
        folder.mkdir(exist_ok=True)
        (folder / "mine.py").write_text(PLUG_IN)


@pytest.mark.parametrize(
    ("text", "name", "target", "options"),
    [
        ("search", "search", "search", {}),
        ("paper[b=2, a=x]", "paper[b=2, a=x]", "paper", {"a": "x", "b": 2}),
        ("Ours = mine.py:f[s=1e-2,on=true]", "Ours", "mine.py:f", {"s": 0.01, "on": True}),
        ("Li's [12] (N=5)=paper[w=[1,2]]", "Li's [12] (N=5)", "paper", {"w": [1, 2]}),
        ("N=5=paper[t='a,]=b']", "N=5", "paper", {"t": "a,]=b"}),
        ("lr=0.1 [old]/mine.py:f", "lr=0.1 [old]/mine.py:f", "lr=0.1 [old]/mine.py:f", {}),
        ("A=lr=0.1 [old]/mine.py:f[n=1]", "A", "lr=0.1 [old]/mine.py:f", {"n": 1}),
    ],
)
def test_a_method_is_read_with_its_label_and_options(text, name, target, options):
    assert split_methods(f"bnb, {text},sdr,") == ["bnb", text, "sdr"]
    spec = parse_method(text)
    assert (spec.name, spec.target, spec.options) == (name, target, options)
    assert parse_method(spec.definition).options == options


def test_options_reach_the_function_as_keywords():
    solution = solve(small(0), "Proposed=mine.py:design[rule=b,rounds=3]")
    assert (solution.method, solution.stop) == ("Proposed", "(3, 0.5, 'b')")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "mine.py:design[round=3]",
            "no option 'round'; its options are rounds=1, step=0.5, rule=a",
        ),
        ("mine.py:design[limits=3]", "no option 'limits'"),
        ("mine.py:design[rounds=2.5]", "give a whole number"),
        ("mine.py:design[rounds=0]", "give a whole number from 1"),
        ("mine.py:needy[size=big]", "give a number"),
        ("mine.py:design[rule=c]", "give a or b"),
        ("mine.py:design[rounds]", "name=value"),
        ("mine.py:design[step=1,step=2]", "twice"),
        ("mine.py:design[step=1", "cannot be read"),
        ("mine.py:needy", "size has no default"),
        ("paper=mine.py:design", "another label"),
        ("Ours=", "unknown method"),
    ],
)
def test_a_wrong_option_or_label_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        solve(small(0), text)
