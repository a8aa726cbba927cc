"""A workbook as people keep it gives the model of the clean one."""

import math

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from fbl_excel import Settings, read_model, solve
from tests.workbooks import OPTIMUM, network, patch, save, study, tables


@pytest.fixture
def clean(tmp_path):
    return study(save(tables(), tmp_path / "clean.xlsx")).model


def test_the_clean_model(tmp_path, clean):
    assert solve(clean).leader.expected == pytest.approx(OPTIMUM)
    assert study(save(tables(), tmp_path)).warnings == []


@pytest.mark.parametrize(
    "cells",
    [
        {
            "Variables_B1": " decided  BY",
            "Variables_B2": "leader\u00a0",
            "Leader_B1": "stock hull ",
            "Leader_F1": "RELATION",
        },
        {"Variables_B1": "Owner", "Variables_D1": "Max (pallets)", "Follower_G1": "RHS", "Variables_E2": "Real"},
        {"Leader_F2": "Minimise", "Follower_F3": "≤", "Follower_F4": "=<", "Follower_F5": " => "},
        {"Leader_D2": "2,5", "Follower_D3": "1; 1,1; 1,25", "Follower_G5": "1.000; 1.200; 1.500"},
        {"Follower_G5": "1,000; 1,200; 1,500", "Variables_D2": "1,500", "Leader_E2": "14"},
        {"Follower_B3": "−1", "Follower_G5": "1\u00a0000; 1\u202f200; 1 500", "Follower_G3": "-"},
        {"Leader_B2": "£3; £4; £6", "Follower_D3": "100%; 110%; 125%", "Variables_D3": "none"},
        {"Follower_B2": " ", "Follower_J3": "ask Sales about this", "Variables_C4": "\u200b"},
        {"Leader_I1": "Note", "Leader_I2": 42, "Leader_J1": "Comments", "Leader_J2": "4; 5"},
    ],
)
def test_spellings(tmp_path, clean, cells):
    assert study(save(tables(**cells), tmp_path)).model == clean


def test_titles_gaps_shifts_and_hidden_parts(tmp_path, clean):
    sheets = {
        f" {name.upper()}": [
            [f"{name} for 2027"],
            ["Name", "Spring plan", 3],
            [],
            *([None, None, *row] for row in rows),
        ]
        for name, rows in tables().items()
    }
    sheets[" FOLLOWER"][5:5] = [[], [None, None, "Supply rules"]]
    sheets[" FOLLOWER"] += [[], [None, None, None, "Rates were checked in May"]]

    def edit(book):
        for sheet in book:
            sheet.merge_cells("A1:F1")
            sheet.row_dimensions[5].hidden = sheet.column_dimensions["D"].hidden = True
        book[" FOLLOWER"].merge_cells("C7:H7")
        book[" LEADER"].sheet_state = "hidden"

    found = study(save(sheets, tmp_path, edit))
    assert found.model == clean
    assert len(found.warnings) == 2


def test_reordered_columns_and_rows(tmp_path, clean):
    sheets = {name: [[*row, *[None] * (8 - len(row))][::-1] for row in rows] for name, rows in tables().items()}
    sheets["Follower"].append(sheets["Follower"].pop(1))
    assert study(save(sheets, tmp_path)).model == clean


def test_headers_merged_over_two_rows_and_owners_merged_down(tmp_path, clean):
    sheets = tables(Variables_B3=None, Variables_B5=None)
    header = sheets["Follower"][0]
    sheets["Follower"][:1] = [["Name", "Leader", None, "Follower", None, *header[5:]], [None, *header[1:5]]]

    def edit(book):
        for cells in ("A1:A2", "B1:C1", "D1:E1", "F1:F2", "G1:G2", "H1:H2"):
            book["Follower"].merge_cells(cells)
        for cells in ("B2:B3", "B4:B5"):
            book["Variables"].merge_cells(cells)

    assert study(save(sheets, tmp_path, edit)).model == clean


def test_formatting_down_to_the_last_row(tmp_path, clean):
    rows = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (r, r) for r in range(10, 2**20, 9))
    path = patch(save(tables(), tmp_path), "xl/worksheets/sheet2.xml", b"</sheetData>", rows + b"</sheetData>")
    assert study(path).model == clean
    far = b'<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>a note</t></is></c></row></sheetData>'
    assert study(patch(path, "xl/worksheets/sheet2.xml", b"</sheetData>", far)).model == clean


def test_rich_text(tmp_path, clean):
    def edit(book):
        book["Leader"]["B2"] = CellRichText("3; ", TextBlock(InlineFont(b=True), "4"), "; 6")

    assert study(save(tables(), tmp_path, edit)).model == clean


@pytest.mark.parametrize(
    ("listed", "header"), [("倉庫", "倉庫"), (101, "101"), ("1.5", 1.5), ("Größe", "GRÖSSE"), ("Sign", "sign")]
)
def test_names(tmp_path, listed, header):
    model = read_model(save(tables(Variables_A2=listed, Leader_B1=header, Follower_B1=header), tmp_path))
    assert solve(model).variables[str(listed)] == 1500


def test_estimates(tmp_path, clean):
    sheets = tables(Follower_G5="peak  demand", Follower_B3="-One", Variables_D2="Room", Leader_C2="− Gain")
    sheets["Estimates"] = [["Name", "Value"], ["Peak demand", "Forecast"], ["Forecast", "1000; 1200; 1500"], ["One", 1]]
    sheets["Estimates"] += [["Room", 1500], ["Gain", "-7; -6; -5"], ["Unused"]]
    assert study(save(sheets, tmp_path)).model == clean


def test_settings(tmp_path):
    rows = [["method ", "Classic"], ["Follower obeys leader constraints", False], ["Lowest lambda", "40%"]]
    rows += [["Tolerance", "1e-4"], ["GAP", "0,5 %"], ["Time limit", "2 min"], ["Decimal mark", None]]
    with_settings = tables(Follower_D3=1) | {"Settings": [["Setting", "Value"], *rows]}
    expected = Settings(
        method="classic", follower_obeys=False, lowest_level=0.4, tolerance=1e-4, gap=0.005, time_limit=120
    )
    assert study(save(with_settings, tmp_path)).model.settings == expected


@pytest.mark.parametrize(("mark", "limit"), [(".", 1200), (",", 1.2), ("comma", 1.2)])
def test_the_decimal_mark_setting(tmp_path, mark, limit):
    sheets = tables(Follower_G5="1,200", Follower_D3=1) | {"Settings": [["Setting", "Value"], ["Decimal mark", mark]]}
    assert study(save(sheets, tmp_path)).model.followers["Follower"].constraints[2].limit.cut(1)[0] == limit


@pytest.mark.parametrize("spelling", ["-inf", "none", "−∞", -1e30])
def test_a_lifted_min(tmp_path, spelling):
    assert study(save(tables(Variables_C3=spelling), tmp_path)).model.variables[1].lower == -math.inf


@pytest.mark.parametrize(
    ("value", "shown", "warned"), [(100200300, "#,##0", True), (100200300, "General", False), (1200000, "#,##0", False)]
)
def test_a_list_that_may_have_collapsed(tmp_path, value, shown, warned):
    def edit(book):
        book["Leader"]["H2"].number_format = shown

    warnings = study(save(tables(Leader_H2=value), tmp_path, edit)).warnings
    assert any("Leader!H2" in warning and "100; 200; 300" in warning for warning in warnings) == warned


def test_several_followers_each_have_a_sheet(tmp_path):
    sheets = tables(Variables_B4="Road 1", Variables_B5="rail")
    sheets["Road 1"], sheets["Rail"] = sheets["Follower"], sheets.pop("Follower")
    assert list(study(save(sheets, tmp_path)).model.followers) == ["Road 1", "Rail"]


@pytest.mark.parametrize("cells", [{"Variables_D2": "1.500"}, {"Leader_B2": "(1.000; 1.200)"}])
def test_thousands_in_a_workbook_of_decimal_points_are_not_passed_in_silence(tmp_path, cells):
    assert study(save(tables(**cells), tmp_path)).warnings[0].startswith(next(iter(cells)).replace("_", "!"))


def test_a_depot_with_no_lane_is_remarked_on(tmp_path):
    path = save(network(Depots_A4="Spare", Depots_B4=200, Depots_C4=2), tmp_path)
    assert study(path).warnings[0].startswith("Depots!A4: no lane leaves")
