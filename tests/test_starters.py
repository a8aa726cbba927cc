"""Templates and examples."""

import pytest
from openpyxl import load_workbook

from fbl_excel import read_model, solve, solve_workbook
from fbl_excel.starters.build import content, shipped_files
from tests.files.package_rules import assert_sound
from tests.workbooks import EXAMPLES, ROOT, study, text


def test_shipped_files_are_not_stale():
    built = shipped_files()
    shipped = {
        f"{p.parent.name}/{p.name}": p for folder in ("templates", "examples") for p in (ROOT / folder).iterdir()
    }
    assert shipped.keys() == built.keys()
    stale = [name for name, path in shipped.items() if content(path.read_bytes()) != content(built[name])]
    assert not stale, "run: python -m fbl_excel.starters.build"


@pytest.mark.parametrize("path", [*EXAMPLES, ROOT / "templates/starter.xlsx"], ids=lambda path: path.stem)
def test_each_solves_and_its_output_solves_to_the_same(tmp_path, path):
    first = solve_workbook(path, tmp_path / "1.xlsx")
    second = solve_workbook(tmp_path / "1.xlsx", tmp_path / "2.xlsx")
    # The curved example is about a row that is rough on both sides.
    assert (first.status, len(first.warnings)) == ("optimal", path.stem == "curved")
    assert (second.variables, second.leader) == (first.variables, first.leader)
    for book in (path, tmp_path / "1.xlsx", tmp_path / "2.xlsx"):
        assert_sound(book)


def test_libreoffice_opens_every_output(tmp_path, libreoffice):
    for path in EXAMPLES:
        solve_workbook(path, tmp_path / path.name)
    for path in libreoffice("xlsx", *(tmp_path / path.name for path in EXAMPLES)):
        assert "This is the best plan" in text(path, "Solution")
        assert len(load_workbook(path)["Objective cuts"]._charts) >= 2


def test_the_examples_show_what_they_claim():
    results = {path.stem: solve(read_model(path)) for path in EXAMPLES}
    assert (results["textbook"].variables, results["textbook"].leader.expected) == ({"x": 4, "y": 4}, -12)
    assert results["curved"]._detail.log.rounds[1].distance > 0.01
    for name in ("supplier-distributor", "depots-carrier"):
        assert abs(results[name]._detail.meaning.central / results[name].leader.expected - 1) > 0.05


def test_a_new_template_can_be_filled_in_and_grown(tmp_path, cli):
    path = tmp_path / "new.xlsx"
    assert cli("new", path, "--leader", "=Stock, Größe", "--follower", "Rail: 1", "--follower", "2").code == 0
    assert [(v.name, v.owner) for v in study(path).model.variables] == [
        ("=Stock", "Leader"),
        ("Größe", "Leader"),
        ("y1", "Rail"),
        ("y2", "Follower 2"),
        ("y3", "Follower 2"),
    ]
    book = load_workbook(path)
    leader = book["Leader"]
    assert leader["B4"].fill.fgColor.rgb != leader["D4"].fill.fgColor.rgb
    assert {v.formula1 for v in leader.data_validations.dataValidation} >= {"VariableNames", '"<=,>=,=,min,max"'}
    book["Variables"]["A10"], book["Variables"]["B10"] = "Later", "Leader"
    for cell, value in {"G4": "Later", "G5": "1; 2; 3", "A6": "Least", "G6": 1, "I6": ">=", "J6": 4}.items():
        leader[cell] = value
    book.save(path)
    assert solve(study(path).model).leader.expected == 8


def test_a_new_network_lists_its_lanes(tmp_path, cli):
    cli("new", tmp_path / "new.xlsx", "--depots", "Hull; Derby, East", "--customers", "2")
    assert "Derby, East\nCustomer 2" in text(tmp_path / "new.xlsx", "Lanes")
    assert "Depots!B5: the capacity is missing" in cli("check", tmp_path / "new.xlsx").err


@pytest.mark.parametrize(
    "flags", [["--leader", "a, A"], ["--leader", "Limit"], ["--leader", "0"], ["--follower", "a/b: y"]]
)
def test_names_that_cannot_work_are_refused(tmp_path, cli, flags):
    assert cli("new", tmp_path / "new.xlsx", *flags).code == 2
    assert not (tmp_path / "new.xlsx").exists()


def test_an_existing_file_is_replaced_only_by_force(tmp_path, cli):
    path = tmp_path / "mine.xlsx"
    path.write_bytes(b"mine")
    assert (cli("new", path).code, cli("example", "textbook", path).code, path.read_bytes()) == (2, 2, b"mine")
    assert cli("new", path, "--starter", "--force").code == 0
    assert study(path).model == study(ROOT / "templates/starter.xlsx").model
