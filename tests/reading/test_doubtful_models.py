"""Models that solve, but cannot mean what was typed."""

import pytest

from fbl_excel import Constraint, Model, Player, Settings, Variable, solve, solve_workbook
from fbl_excel.reading import workbook
from tests.workbooks import save, study, tables


def test_a_leaders_variable_in_a_followers_objective(tmp_path):
    (warning,) = study(save(tables(Follower_B2=-3, Follower_C2=0), tmp_path)).warnings
    assert warning.startswith('Follower!B2: "Stock Hull" is the leader')


def test_a_variable_with_no_column_on_the_leader_sheet(tmp_path):
    (warning,) = study(save(tables(Leader_C1=None, Leader_C2=None), tmp_path)).warnings
    assert warning.startswith('Variables!A3: "Stock Derby" has no column')
    assert study(save(tables(Leader_C2=None), tmp_path)).warnings == []


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Follower_G3": "0; 10; 20"}, ('Follower!G3: "Supply Hull"', "high total of 20 against a low limit of 0")),
        ({"Follower_D5": "0.8; 1; 1.2"}, ('Follower!G5: "Demand"', "against a high limit of 1,500")),
        ({"Leader_A3": "Room", "Leader_B3": "1; 2", "Leader_F3": "<=", "Leader_G3": "4000; 5000"}, None),
    ],
)
def test_a_row_that_is_rough_on_both_sides_is_warned_of_if_the_plan_could_break_it(tmp_path, cells, words):
    warnings = solve_workbook(save(tables(**cells), tmp_path), tmp_path / "out.xlsx").warnings
    assert len(warnings) == bool(words)
    assert all(part in warnings[0] for part in words or ())


def test_the_reply_is_blamed_only_for_rows_with_a_followers_variable():
    rules = [Constraint("Budget", {"x": 1}, ">=", 5), Constraint("Quota", {"y": 1}, "<=", 3)]
    follower = Player("max", {"y": 1}, [Constraint("Supply", {"y": 1, "x": -1}, "<=", 0)])
    variables = [Variable("x", "Leader"), Variable("y", "Follower")]
    model = Model(variables, Player("min", {"x": 1}, rules), {"Follower": follower}, Settings(follower_obeys=False))
    assert solve(model).cause.startswith(
        'Whatever the leader decides within "Budget", the follower\'s best reply breaks the leader\'s "Quota".'
    )


@pytest.mark.parametrize("error", [ValueError, KeyError, IndexError, RuntimeError])
def test_a_bug_of_ours_is_not_called_a_damaged_file(tmp_path, cli, monkeypatch, error):
    def fail(*_):
        raise error("ours")

    monkeypatch.setattr(workbook, "read_settings", fail)
    ran = cli(save(tables(), tmp_path), tmp_path / "out.xlsx")
    assert (ran.code, "damaged" in ran.err, "inside fbl-excel" in ran.err) == (1, False, True)


def test_none_lifts_a_limit(tmp_path):
    path = save(tables(Leader_A3="Room", Leader_B3=1, Leader_F3="<=", Leader_G3="none"), tmp_path)
    assert solve_workbook(path, tmp_path / "out.xlsx").variables["Stock Hull"] == 1500
