"""What a release promises to later ones. Lines and fixtures here are added, never changed."""

import argparse
import importlib
import inspect
import shutil
from pathlib import Path

import pytest

from aircran import check, load, load_solution, method_names
from aircran.cli.main import build_parser
from aircran.datasets import load_dataset, score_batch
from aircran.report import write_report
from aircran.study import read_study, run_study

HERE = Path(__file__).parent
MODULES = ("", ".study", ".report", ".channels", ".experiments", ".picture", ".formulations.minlp")
MODULES += (".datasets",)


def public_api():
    """A line for each name, parameter, attribute, flag and method."""
    for module in (importlib.import_module(f"aircran{name}") for name in MODULES):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isclass(item) and issubclass(item, Exception):
                continue
            for place, each in enumerate(inspect.signature(item).parameters.values()):
                where = "keyword" if each.kind is each.KEYWORD_ONLY else place
                default = "" if each.default is each.empty else f"={each.default!r}"
                yield f"{path}({where}: {each.name}{default})"
            if inspect.isclass(item):
                yield from (f"{path}.{key}" for key in vars(item) if not key.startswith("_"))
    commands = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            yield f"$ aircran {command} {' '.join(action.option_strings) or action.metavar}"
    yield from (f"method {name}" for name in method_names())


def test_the_public_api_and_flags_are_as_pinned():
    pinned, present = {*(HERE / "public_api.txt").read_text().splitlines()}, {*public_api()}
    assert pinned - present == set(), "released, so they must stay"
    assert {line for line in present - pinned if not line.startswith("method ")} == set(), (
        "pin these"
    )


@pytest.mark.parametrize("suffix", ["json", "mat", "npz"])
def test_version_1_files_open_whole(suffix):
    instance = load(HERE / f"version1/instance.{suffix}")
    solution = load_solution(HERE / f"version1/solution.{suffix}")
    verdict = check(instance, solution)  # which compares the stored hash and MSE
    assert verdict.ok
    assert (solution.instance_hash, solution.status) == (instance.digest, "feasible")
    assert (verdict.bound, solution.certificate["kind"]) == ("verified", "sdr-quantised")
    assert instance.meta["seed"] == 1
    assert solution.trace[-1].lower_bound == solution.lower_bound


@pytest.mark.parametrize("kind", ["quantised", "tree", "branched"])
def test_a_stored_certificate_still_proves_its_bound(kind):
    solution = load_solution(HERE / f"version1-{kind}/solution.json")
    verdict = check(load(HERE / f"version1-{kind}/instance.json"), solution)
    assert (verdict.bound, solution.certificate["kind"]) == ("verified", f"sdr-{kind}")


def test_a_version_1_store_opens_reports_and_resumes(tmp_path):
    shutil.copy(HERE / "version1/results.sqlite", tmp_path)
    study = read_study(tmp_path)
    assert [run.solution.status for run in study.runs] == ["feasible", "optimal", "unavailable"]
    assert check(study.instances["version-1"], study.runs[1].solution).ok
    assert write_report(tmp_path).contradictions == []
    assert run_study([HERE / "version1/instance.json"], ["bnb", "paper"], tmp_path).reused == 2


@pytest.mark.parametrize("suffix", ["json", "mat", "npz"])
def test_version_2_files_open_whole(suffix):
    instance = load(HERE / f"version2/instance.{suffix}")
    solution = load_solution(HERE / "version2/solution.json")
    verdict = check(instance, solution)
    assert (verdict.ok, verdict.bound, len(instance.variants)) == (True, "verified", 6)
    assert solution.instance_hash == instance.digest


@pytest.mark.parametrize("suffix", ["h5", "mat", "npz"])
def test_a_version_1_data_set_opens_whole(suffix):
    data = load_dataset(HERE / f"version1-dataset/data.{suffix}")
    assert data.instance(0).digest == load(HERE / "version2/instance.json").digest
    assert abs(score_batch(vars(data), data).excess[0]) < 1e-9


def test_a_store_with_a_version_2_instance_resumes(tmp_path):
    shutil.copy(HERE / "version2/results.sqlite", tmp_path)
    study = read_study(tmp_path)
    assert check(study.instances["version-2"], study.runs[0].solution).ok
    assert run_study([HERE / "version2/instance.json"], ["paper"], tmp_path).reused == 1
