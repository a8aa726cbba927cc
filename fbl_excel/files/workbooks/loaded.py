"""A book that is read whole into memory, as all formats but .xlsx are."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fbl_excel.files.formulas.source import Cells, Formula, Table
from fbl_excel.reading.cells import Change, Place, Sheet, Value
from fbl_excel.reading.formats import EPOCH


@dataclass
class LoadedBook:
    """Stored values are read as they are. Formulas, by sheet and in Excel's spelling, serve only scenarios."""

    sheets: dict[str, Sheet]
    formulas: dict[str, dict[tuple[int, int], Formula]] = field(default_factory=dict)
    defined: dict[tuple[str, str], str] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    obstacle: str = ""
    epoch = EPOCH

    def __post_init__(self) -> None:
        self._cells: dict[str, Cells] = {}
        for name, sheet in self.sheets.items():
            sheet.formulas = formulas = self.formulas.get(name, {})
            # A formula that gives "" is no filled cell, but has a value.
            values = dict(sheet.rows)
            for row, column in (at for at in formulas if at[1] not in sheet.rows.get(at[0], ())):
                values[row] = {**values.get(row, {}), column: ""}
            self._cells[name] = Cells(values, formulas)

    @property
    def names(self) -> list[str]:
        return list(self.sheets)

    def sheet(self, name: str) -> Sheet:
        return self.sheets[name]

    def top(self, name: str, rows: int) -> Sheet:
        return Sheet(name, {number: row for number, row in self.sheets[name].rows.items() if number <= rows})

    def cells(self, sheet: str) -> Cells:
        return self._cells[sheet]

    def recalculated(
        self, sheets: Collection[str], scenarios: Sequence[Mapping[Place, Change]]
    ) -> Iterator[dict[Place, Value | None]]:
        from fbl_excel.files.formulas.what_if import Calculated, recalculated

        return recalculated(Calculated(self), sheets, scenarios)
