"""Give a draft the looks of a template: colours, drop-downs, input hints and room to grow."""

from typing import Any

from openpyxl import Workbook
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import PatternFill
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from fbl_excel.files.output.render import Styler, draw_page, fit_to_page, put, saved
from fbl_excel.model.model import LEADER
from fbl_excel.reading.cells import address, column_letters
from fbl_excel.report.page import BLUE, FOLLOWER_TINT, GREY, HEADER, LEADER_TINT, ORANGE, TITLE, Content, Look
from fbl_excel.starters.draft import MATRIX_TAIL, Draft, Rows, settings_rows
from fbl_excel.starters.instructions import instructions_page

HEADER_ROW = 4
SPARE_ROWS, SPARE_COLUMNS = 6, 2
# Drop-downs and hints reach this far below the last row.
REACH = 300
MOST_RULED_CELLS = 100_000
STRONG = {True: BLUE, False: "B9631A"}
TINT = {True: LEADER_TINT, False: FOLLOWER_TINT}
CELL = Look(ruled=True, boxed=True)
ROUGH = (
    "A number (5), or lowest; most likely; highest (4; 5; 7), or an estimate's name. With a leading minus: (-7; -5; -4)"
)
PURPOSES = {
    "Variables": "One row for each decision. An empty Min is 0, and an empty Max is no limit.",
    "Settings": "The defaults suit most models.",
    "Estimates": "Optional. Name a rough number here, and type its name in any other cell.",
    "Scenarios": (
        "Optional. One what-if a row. Head a column with an estimate or a setting; an empty cell keeps its value."
    ),
    "Depots": "Stock cost is for one unit. With an Opening cost, the depot may also stay closed.",
    "Customers": "Every customer's demand is met in full.",
    "Lanes": (
        "Costs are for one unit delivered. Stock use is the stock that one unit takes (1 if empty). Capacity is "
        "optional."
    ),
}
MATRIX_PURPOSE = (
    "One objective row (min or max), then the constraints. Blue columns are the leader's decisions, orange ones a "
    "follower's."
)
HINTS = {
    "Min": "One number. Empty is 0; none allows any negative value.",
    "Max": "One number. Empty is no limit.",
    "Capacity": "One number.",
    "Constant": "Optional, in the objective row only: a fixed amount to add.",
    **dict.fromkeys(
        ["Limit", "Demand", "Stock cost", "Opening cost", "Shipper cost", "Carrier cost", "Stock use"], ROUGH
    ),
}
CHOICES = {"Type": "continuous,integer,binary", "Relation": "<=,>=,=,min,max"}
SETTING_CHOICES = {
    "Method": "adaptive,classic",
    "Follower obeys leader constraints": "yes,no",
    "Decimal mark": "auto,point,comma",
    "Sweep Lowest λ": "yes,no",
}
# Lists on other sheets, by defined name: the sheet and its column.
LISTS = {
    "VariableNames": ("Variables", "A"),
    "VariableOwners": ("Variables", "B"),
    "DepotNames": ("Depots", "A"),
    "CustomerNames": ("Customers", "A"),
}


def build_workbook(draft: Draft) -> bytes:
    book, styler = Workbook(), Styler()
    book.remove(book.worksheets[0])
    draw_page(book, instructions_page(draft), styler)
    optional: dict[str, Rows] = {"Estimates": [["Name", "Value", "Note"]], "Scenarios": [["Scenario", "Lowest λ"]]}
    tables = {name: rows for name, rows in draft.tables.items() if name not in optional}
    tables["Settings"] = settings_rows(draft.settings)
    tables |= {name: draft.tables.get(name, rows) for name, rows in optional.items()}
    leaders = {row[0]: row[1] == LEADER for row in tables.get("Variables", [])[1:]}
    players = [name for name in tables if name not in PURPOSES]
    for name, rows in tables.items():
        _InputSheet(book.create_sheet(name), rows, styler, leaders, players).draw()
    for name, (sheet, column) in LISTS.items():
        if sheet in tables:
            place = f"{sheet}!${column}${HEADER_ROW + 1}:${column}${HEADER_ROW + len(tables[sheet]) + REACH}"
            book.defined_names[name] = DefinedName(name, attr_text=place)
    return saved(book)


class _InputSheet:
    def __init__(
        self, sheet: Any, rows: Rows, styler: Styler, leaders: dict[Content, bool], players: list[str]
    ) -> None:
        self._sheet, self._styler, self._leaders, self._players = sheet, styler, leaders, players
        self._name: str = sheet.title
        self._is_matrix = self._name in players
        if self._is_matrix or self._name == "Scenarios":
            at = len(rows[0]) - len(MATRIX_TAIL) * self._is_matrix
            rows = [[*row[:at], *[None] * SPARE_COLUMNS, *row[at:]] for row in rows]
        self._header, self._body = rows[0], rows[1:]
        self._last = HEADER_ROW + len(self._body) + REACH

    def draw(self) -> None:
        sheet = self._sheet
        self._styler.apply(put(sheet, 1, 1, self._name), TITLE._replace(wrap=False))
        self._styler.apply(put(sheet, 2, 1, PURPOSES.get(self._name, MATRIX_PURPOSE)), Look(size=10, colour=GREY))
        sheet.row_dimensions[1].height, sheet.row_dimensions[3].height, sheet.row_dimensions[HEADER_ROW].height = (
            24,
            6,
            32,
        )
        blank: Rows = [[None] * len(self._header)] * (0 if self._name == "Settings" else SPARE_ROWS)
        ruled = len(self._header) * len(self._body) <= MOST_RULED_CELLS
        for column, header in enumerate(self._header, 1):
            self._column(column, header, [row[column - 1] for row in self._body + blank], ruled)
        if self._is_matrix:
            self._help_with_variables()
            sheet.sheet_properties.tabColor = f"FF{BLUE if self._name == LEADER else ORANGE}"
        elif self._name == "Variables":
            self._colour(f"A{HEADER_ROW + 1}:B{self._last}", f"$B{HEADER_ROW + 1}", TINT)
        elif self._name == "Settings":
            for row, (label, *_) in enumerate(self._body, HEADER_ROW + 1):
                if label in SETTING_CHOICES:
                    self._validate(f"B{row}", f'"{SETTING_CHOICES[str(label)]}"')
        sheet.sheet_view.showGridLines = False
        sheet.freeze_panes = address(HEADER_ROW + 1, 2 if self._is_matrix else 1)
        fit_to_page(sheet, landscape=True)

    def _column(self, column: int, header: Content, values: list[Content], ruled: bool) -> None:
        leads = self._leaders.get(header) if self._is_matrix and column > 1 else None
        head = (
            HEADER._replace(fill=STRONG[leads])
            if leads is not None
            else HEADER
            if header
            else HEADER._replace(fill="9AA5B1")
        )
        self._styler.apply(put(self._sheet, HEADER_ROW, column, header), head._replace(boxed=True))
        # In a Text cell, "=" and names such as 1-2 stay as typed.
        look = CELL._replace(number_format="@") if header in ("Relation", "Name", "From", "To", "Scenario") else CELL
        look = look._replace(
            fill=None if leads is None else TINT[leads], colour=GREY if header == "Note" else look.colour
        )
        for row, value in enumerate(values, HEADER_ROW + 1):
            if ruled or value is not None:
                goal = self._is_matrix and row == HEADER_ROW + 1
                self._styler.apply(put(self._sheet, row, column, value), look._replace(bold=goal))
        longest = max(len(value) if isinstance(value, str) else 6 for value in [*values, *str(header or "").split()])
        least = 24 if column == 1 or header == "Note" else 12 if header in MATRIX_TAIL else 15
        self._sheet.column_dimensions[column_letters(column)].width = min(max(longest + 4, least), 100)

        cells = f"{address(HEADER_ROW + 1, column)}:{address(self._last, column)}"
        if leads is not None or not isinstance(header, str):
            return
        if header in CHOICES:
            self._validate(cells, f'"{CHOICES[header]}"')
        elif header == "Decided by" and len(owners := ",".join(self._players)) < 250 and '"' not in owners:
            self._validate(cells, f'"{owners}"', "Leader, or the name of a follower's sheet.")
        elif header in ("From", "To"):
            self._validate(cells, "DepotNames" if header == "From" else "CustomerNames")
        elif header in HINTS or (self._name, header) == ("Estimates", "Value"):
            self._validate(cells, None, HINTS.get(header, ROUGH))

    def _help_with_variables(self) -> None:
        last = len(self._header) - len(MATRIX_TAIL)
        headers = f"B{HEADER_ROW}:{address(HEADER_ROW, last)}"
        self._validate(headers, "VariableNames", "Pick a variable from the Variables sheet.")
        self._validate(f"B{HEADER_ROW + 1}:{address(self._last, last)}", None, ROUGH)
        owner = f"INDEX(VariableOwners,MATCH(B${HEADER_ROW},VariableNames,0))"
        self._colour(headers, owner, STRONG)
        self._colour(f"B{HEADER_ROW + 1}:{address(HEADER_ROW + len(self._body) + SPARE_ROWS, last)}", owner, TINT)

    def _colour(self, cells: str, owner: str, colours: dict[bool, str]) -> None:
        """Colours follow the Variables sheet, so a variable added later gets its owner's."""
        for leads, test in ((True, f'{owner}="{LEADER}"'), (False, f'AND({owner}<>"",{owner}<>"{LEADER}")')):
            fill = PatternFill("solid", bgColor=f"FF{colours[leads]}")
            self._sheet.conditional_formatting.add(cells, FormulaRule(formula=[test], fill=fill))

    def _validate(self, cells: str, choices: str | None, hint: str | None = None) -> None:
        """Drop-downs suggest and never forbid: the reader takes other spellings too."""
        validation = DataValidation(
            type="list" if choices else None,
            formula1=choices,
            allow_blank=True,
            showInputMessage=bool(hint),
            prompt=hint,
        )
        validation.add(cells)
        self._sheet.add_data_validation(validation)
