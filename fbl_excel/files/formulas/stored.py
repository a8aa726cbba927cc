"""Whether to believe the value that a file stores for a formula.

Nothing in a file proves a stored value fresh: libraries edit cells and leave the rest as it was. So every formula
that matters is worked out. A stored value that differs is replaced with a warning, and one that cannot be checked
is used with a warning. A formula with neither value is refused, and is never read as empty or 0.
"""

import math
import re
from functools import cache

from fbl_excel.files.formulas.calculator import Calculator, Outcome
from fbl_excel.files.formulas.operands import CellError
from fbl_excel.files.formulas.source import Source, Untrusted
from fbl_excel.reading.cells import DATE, Doubt, Place, Recalculated, Unreadable, Value, error_cell
from fbl_excel.reading.names import text_of
from fbl_excel.wording import quoted

_MEND = "open the workbook in Excel and save it, or type the value"
_GIVES_DATE = re.compile(r"=?(DATE|TIME|TODAY|NOW|EDATE|EOMONTH)\([^()]*\)", re.IGNORECASE)


class StoredValues(Calculator):
    """`by_excel` says that a spreadsheet calculated the file at some time, and `unfinished` that the file asks to be
    calculated when it is opened."""

    def __init__(self, source: Source, by_excel: bool, unfinished: bool) -> None:
        super().__init__(source)
        self._by_excel, self._unfinished = by_excel, unfinished
        self._doubts: dict[Place, Doubt] = {}
        self._has_only_fillers = cache(self._only_fillers)

    def value(self, place: Place) -> tuple[Value | None, Doubt | None]:
        """What to read for a formula, and what to warn of. A stored value that is right keeps its format."""
        outcome, stored = self.outcome(place), self.stored(place)
        if isinstance(outcome, Untrusted):
            if _GIVES_DATE.fullmatch(self.source.cells(place.sheet).formulas[place[1:]].text or ""):
                return DATE, None
            why = f"this formula has no usable stored value, and cannot be worked out here {outcome.why(place)}"
            return Unreadable(f"{why}; {_MEND}"), None
        value = stored if alike(outcome, self.as_operand(stored)) else as_value(outcome)
        return None if value == "" else value, self._doubts.get(place)

    def is_open(self, place: Place) -> bool:
        return place[1:] in self.source.cells(place.sheet).formulas

    def is_notable(self, place: Place) -> bool:
        return place in self._doubts

    def settle(self, place: Place, outcome: Outcome) -> Outcome:
        cell = self.stored(place)
        stored = self.as_operand(cell)
        # Programs that cannot calculate store 0 or "" for every formula.
        filler = stored in (0, "0", "") and not self._by_excel and self._has_only_fillers(place.sheet)
        if isinstance(outcome, Untrusted):
            if stored is None or filler or isinstance(stored, Untrusted):
                return outcome.at(place)
            self._doubts[place] = Doubt("unchecked", place, f"cannot be worked out here {outcome.why(place)}")
            return stored
        if stored is not None and not (filler and self._unfinished) and not alike(outcome, stored):
            self._doubts[place] = Doubt("stale", place, f"stores {_shown(stored)}, but gives {_shown(outcome)}")
        elif self.used:
            self._doubts[place] = self._doubts[min(self.used)]
        return stored if alike(outcome, stored) and not isinstance(stored, str) else outcome

    def _only_fillers(self, sheet: str) -> bool:
        places = (Place(sheet, *at) for at in self.source.cells(sheet).formulas)
        return all(self.stored(place) in (None, 0, "0", "") for place in places)


def as_value(outcome: Outcome) -> Value | None:
    assert not isinstance(outcome, Untrusted)
    if isinstance(outcome, CellError):
        return error_cell(outcome.code)
    return Recalculated(outcome) if isinstance(outcome, str) else outcome


def _shown(outcome: Outcome) -> str:
    return outcome.code if isinstance(outcome, CellError) else quoted(text_of(as_value(outcome)))


def alike(fresh: Outcome, stored: Outcome, tolerance: float = 1e-9) -> bool:
    """Joined text spells numbers with other marks in other locales, and some programs store TRUE as 1."""
    if isinstance(fresh, float | bool) and isinstance(stored, float | bool):
        return math.isclose(fresh, stored, rel_tol=tolerance)
    if isinstance(fresh, str) and isinstance(stored, str):
        return fresh == stored or _tidy(fresh) == _tidy(stored)
    return isinstance(fresh, CellError) and isinstance(stored, CellError)


def _tidy(text: str) -> str:
    return re.sub(r"\d+\.\d+", lambda found: f"{float(found[0]):.12g}", text.replace(",", "."))
