"""How `plan` tells of a fleet with many crews. Ten orders take one forklift."""

import pytest

import scenarios
from tests.analysis.waves import IN_TIME, waves

DAYS = ["mon", "tue", "wed", "thu"]
CREWS = [{"name": day, "start": "06:00", "hours": 8, "weekdays": [day]} for day in DAYS]


@pytest.mark.parametrize(
    ("tuesdays", "answer"),
    [
        ("fleet", "You need 4 trucks."),
        ("reach", "You need 7 trucks: 4 of type fleet and 3 of type reach."),
    ],
)
def test_the_answer_counts_trucks_by_type_and_leaves_the_crews_to_a_table(tuesdays, answer):
    crews = [crew | {"truck": tuesdays} if crew["name"] == "tue" else crew for crew in CREWS]
    site = waves([20, 30, 40, 10], shift={"crews": crews}, trucks={"reach": {}})
    result = scenarios.plan(site, **IN_TIME)
    assert result.summary[0] == answer
    assert "add up to 80 forklift-hours a week" in result.summary[2]
    views = {view.title: view.rows[1:] for view in result.views()}
    assert [row[-1] for row in views["Crews"]] == ["2", "3", "4", "1"]
    label = "mon 2, tue 3, wed 4, thu 1"
    assert [row[0] for row in views["Candidates"] if row[1] == "chosen"] == [label]
    [axes] = result.charts()[0].draw().axes
    assert f"{label} (chosen)" in [text.get_text() for text in axes.get_yticklabels()]
