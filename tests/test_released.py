"""Workbooks saved by released versions open whole. The files in released/ are never rebuilt."""

import pytest
from openpyxl import load_workbook

from tests.files.package_rules import assert_sound
from tests.workbooks import ROOT


@pytest.mark.parametrize(
    ("name", "optimum", "scenarios"), [("format-1-matrix", 19021.42857, 0), ("format-1-network", 69495.625, 4)]
)
def test_it_solves_and_its_result_sheets_are_replaced(tmp_path, cli, name, optimum, scenarios):
    source = ROOT / "tests/released" / f"{name}.xlsx"
    result = cli(source, tmp_path / "out.xlsx", "--json", "-").json
    warnings = [warning for warning in result["warnings"] if "rough on both sides" not in warning]
    assert (result["leader"]["expected"], warnings) == (pytest.approx(optimum), [])
    assert len(result.get("scenarios", [])) == scenarios
    before, after = load_workbook(source), load_workbook(tmp_path / "out.xlsx")
    assert after.sheetnames[: len(before.sheetnames)] == before.sheetnames
    assert not any("(fbl" in name for name in after.sheetnames)
    figures = {cell.coordinate: cell.value for row in before["Solution"] for cell in row if cell.data_type == "n"}
    figures = {place: value for place, value in figures.items() if value is not None}
    assert {place: after["Solution"][place].value for place in figures} == pytest.approx(figures)
    assert_sound(tmp_path / "out.xlsx")
