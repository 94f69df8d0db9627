"""The first screen is about the user's method, and fits a terminal."""

from aircran.report.terminal import HEIGHT

PROVED = [{"mse": mse, "lower_bound": mse, "certified": mse} for mse in (1, 2, 3)]


def test_a_users_method_is_set_against_the_optimum_and_the_baselines(imagined):
    report, _ = imagined({"auto": PROVED, "full-power": [2, 4, 6], "Mine": [1.1, 2.2, 3.3]})
    place, distance, certainty = report.replies
    assert place.question == "Where does Mine stand?"
    assert place.headline == "Ahead of full-power; behind auto."
    assert (
        place.detail
        == "Its mean MSE is 10.00% above that of auto, 45.00% below that of full-power."
    )
    assert distance[:2] == ("How far is Mine from optimal?", "A median 10.00% above the optimum.")
    assert "Algorithm 1" not in str(report)
    beaten, _ = imagined({"auto": PROVED, "full-power": [1.05, 2.1, 3.2], "Mine": [2, 4, 6.1]})
    assert all("the lead over Mine" in each.detail for each in (certainty, beaten.replies[2]))


def test_failures_and_doubt_are_not_hidden(imagined):
    results = {"auto": PROVED, "full-power": [2, 2, 6], "Mine": [1, 2.5, {"status": "error"}]}
    place, distance, _ = imagined(results)[0].replies
    assert place.headline == "Unranked, with a design on only 2 of 3."
    assert "12.50% below that of full-power (which may be chance)" in place.detail
    assert "leaves out 1 instance where it failed" in distance.detail


def test_without_algorithm_1_or_a_users_method_the_leader_is_judged(imagined):
    report, _ = imagined({"full-power": [2, 4, 6], "auto": PROVED})
    assert report.replies[1].question == "How far is auto from optimal?"


def test_many_methods_with_long_names_fit_a_screen(imagined):
    results = {f"{'folder/' * 20}net.py:run[size={i}]": [2e5 * i, 4, 6] for i in range(1, 30)}
    lines = str(imagined({"auto": PROVED, **results})[0]).splitlines()
    assert max(map(len, lines)) <= 100
    assert len(lines) <= 1.5 * HEIGHT
