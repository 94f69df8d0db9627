import numpy as np
import pytest

from aircran.report.measures import mean_interval

FAILED = {"status": "error"}


def pick(table, *titles):
    return [tuple(row[title] for title in titles) for row in table]


def test_methods_are_ranked_by_mean_and_paired_with_the_winner(imagined):
    report, tables = imagined({"b": [1, 2.0001, 6, 8], "a": [2, 2, 3, 3], "twin": [2, 2, 3, 3]})
    assert pick(tables["ranking"], "rank", "method", "wins", "ties", "losses") == [
        (1, "a", None, None, None),
        (1, "twin", 0, 4, 0),
        (3, "b", 1, 1, 2),
    ]
    assert tables["ranking"][2]["above first"] == pytest.approx(0.7, abs=1e-4)
    assert report.replies[0].headline == "a and twin tie for best."
    assert "over b may be chance" in report.replies[2].headline


def test_a_steady_lead_is_clear(imagined):
    report, _ = imagined({"a": [1, 2, 3, 4], "b": [2, 4.1, 5.9, 8]})
    assert report.replies[2].headline.startswith("The lead is clear")


@pytest.mark.parametrize(
    "entries, covered",
    [([0.5], 1), ([0.5, 0.5, 0.5, FAILED], 3), ([0.5, 0.5, 0.5, {"mse": 0.5, "seconds": 12.1}], 3)],
    ids=["few", "failed", "overran"],
)
def test_a_method_with_gaps_is_not_ranked_and_shrinks_nothing(imagined, entries, covered):
    report, tables = imagined({"new": entries, "a": [1, 1, 1, 1], "b": [2, 2, 2, 2]})
    assert pick(tables["ranking"], "rank", "method", "coverage") == [
        (1, "a", 4),
        (2, "b", 4),
        (None, "new", covered),
    ]
    assert f"new is 50.00% lower, but covers only {covered}" in report.replies[0].detail


def test_one_more_instance_for_one_method_does_not_undo_the_ranking(imagined):
    _, tables = imagined({"a": [1, 1, 1, 9], "b": [2, 2, 2]})
    assert pick(tables["ranking"], "rank", "method", "mean MSE") == [(1, "a", 1), (2, "b", 2)]


def test_nobody_wins_alone_or_with_nothing(imagined):
    assert imagined({"a": [1, 1, 1], "b": [2]})[0].replies[0].headline.startswith("No winner")
    assert imagined({"a": [FAILED]})[0].replies[0].headline == "No method gave a design in time."
    report, _ = imagined({"a": [{"status": "unavailable"}]})
    assert "Runs whose solver was unavailable, and which are in no count: a 1." in report.findings


@pytest.mark.parametrize("count", [4, 7, 14])
def test_the_interval_covers_the_true_centre_95_times_in_100(count, monkeypatch):
    monkeypatch.setattr("aircran.report.measures.SUBSETS", 200)
    intervals = map(mean_interval, np.random.default_rng(0).normal(0.3, 1, (400, count)))
    assert 0.92 < np.mean([low <= 0.3 <= high for low, high in intervals]) < 0.98


@pytest.mark.parametrize("ties", [1, 20])
def test_a_lead_without_a_loss_is_clear_whatever_the_sizes(imagined, ties):
    mine = np.array([100, 0.1, 0.2, 0.3, 0.1, 0.2, *[1] * ties])
    ratios = [9, 1.01, 1.02, 1.1, 1.05, 1.2, *[1] * ties]
    report, tables = imagined({"a": [*mine], "b": [*mine * ratios]})
    assert report.replies[2].headline.startswith("The lead is clear")
    assert tables["ranking"][1]["paired"] == pytest.approx(np.prod(ratios) ** (1 / len(mine)) - 1)


def test_a_mean_that_one_instance_rules_is_no_lead(imagined):
    report, _ = imagined({"a": [100, *[2] * 19], "b": [130, *[1] * 19]})
    assert report.replies[2].headline.startswith("Instance by instance, b is ahead")


def test_counts_add_up_and_only_proofs_have_a_time(imagined):
    proof = {"status": "optimal", "mse": 1, "lower_bound": 1, "certified": 1, "seconds": 3}
    open_, late = {"mse": 1, "lower_bound": 0.5, "seconds": 10}, proof | {"seconds": 13}
    missing = {"status": "unavailable"}
    report, tables = imagined({"a": [proof, open_, late, FAILED, missing], "b": [open_] * 5})
    assert (
        "The study has 9 runs of 2 methods on 5 instances: 1 proved, 6 with a design left open, "
        "1 overran, 1 failed." in report.findings
    )
    assert pick(tables["quality"], "runs", "proved", "unproved", "overran", "failed") == [
        (4, 1, 1, 1, 1),
        (5, 0, 5, 0, 0),
    ]
    assert pick(tables["times"], "to close s", "charged s") == [
        pytest.approx((3, (4 * 11**3) ** 0.25 - 1)),
        (None, None),
    ]
    assert pick(tables["failures"], "instance", "status") == [
        ("1 run", "unavailable"),
        ("i2", "overran"),
        ("i3", "error"),
    ]


def test_back_ends_are_ranked_by_the_step_on_runs_that_finished(imagined):
    def run(seconds, solver=None, stop="converged"):
        timing = {"seconds": seconds + 1, "build_seconds": 1, "solver_seconds": solver}
        return {"mse": 1, "iterations": 100, "stop": stop} | timing

    cut = run(9, 1, "time limit") | {"mse": 5}
    _, tables = imagined(
        {
            "paper-ecos": [run(4, 1), run(6, 3), cut],
            "paper-scs": [cut, cut, cut],
            "paper-highs": [run(2, 1.5), run(2, 1.5), run(8, 7)],
            "paper": [run(0.1)] * 3,
        }
    )
    table = tables["back-ends"]
    assert pick(table, "rank", "method", "finished", "compared") == [
        (1, "paper", 3, 2),
        (2, "paper-highs", 3, 2),
        (3, "paper-ecos", 2, 2),
        (None, "paper-scs", 0, 0),
    ]
    times = pick(table, "step ms", "solver ms", "modelling ms", "step multiple", "solver multiple")
    assert times[2] == pytest.approx((50, 20, 30, 50, 20))
    assert pick(tables["quality"], "cut short", "worst excess")[:2] == [(1, 0), (3, None)]
    assert pick(tables["ranking"], "method") == [("paper",)]
