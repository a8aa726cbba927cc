"""The values of formulas whose stored values are missing, or may be false."""

import datetime
import math
import re
from enum import Enum, auto
from functools import cached_property
from typing import Any

from fbl_excel.files.package import Package
from fbl_excel.files.xml_stream import without_doctype
from fbl_excel.limits import MOST_RECALCULATED_BYTES
from fbl_excel.reading.cells import DATE, Recalculated, Unreadable, Value, address, error_cell
from fbl_excel.wording import quoted

_ERRORS = {"Div": "#DIV/0!", "Ref": "#REF!", "Name": "#NAME?", "Value": "#VALUE!", "Na": "#N/A", "Num": "#NUM!"}
_MEND = "open the workbook in Excel and save it, or type the value"
MOST_MILLISECONDS = 20_000
MOST_WARNINGS = 20


class Trust(Enum):
    """How far a file's stored values can be believed."""

    FULL = auto()  # Excel calculated and saved them
    SOME = auto()  # another program did
    NONE = auto()  # the file itself says that they are out of date


class Formulas:
    def __init__(self, package: Package, trust: Trust) -> None:
        self._package, self._trust = package, trust
        self.warnings: list[str] = []

    def value(self, sheet: str, row: int, column: int, stored: Value | None) -> Value | None:
        if stored is not None and (self._trust is Trust.FULL or stored is DATE):
            return stored
        fresh, place = self._evaluate(sheet, row, column), f"{sheet}!{address(row, column)}"
        if isinstance(stored, Unreadable) and (self._trust is Trust.SOME or isinstance(fresh, Exception)):
            return stored
        # Writers that cannot calculate store a 0, so a 0 is never believed unseen.
        believable = stored not in (None, 0, "0") and not isinstance(stored, Unreadable)
        if isinstance(fresh, Exception):
            if stored is None and self._trust is Trust.FULL:
                return None
            if not believable:
                return Unreadable(
                    f"this formula has no usable stored value and cannot be worked out here ({fresh}); {_MEND}"
                )
            self._warn(
                f"{place}: this formula cannot be worked out here, so its stored value {quoted(stored)} is used."
            )
            return stored
        if _alike(fresh, stored):
            return stored
        if believable and self._trust is Trust.SOME and not isinstance(fresh, Unreadable):
            self._warn(
                f"{place}: the stored value is {quoted(stored)}, but the formula gives {quoted(fresh)}, which is used."
            )
        return fresh

    def _warn(self, message: str) -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(message)

    def _evaluate(self, sheet: str, row: int, column: int) -> Value | Exception | None:
        if isinstance(self._engine, Exception):
            return self._engine
        try:
            value = self._engine.evaluate_cell(sheet, row, column)
        except Exception as error:
            return Exception(str(error)[:80])
        if isinstance(value, dict):
            kind = value.get("kind", "")
            return (
                error_cell(_ERRORS[kind])
                if kind in _ERRORS
                else Exception("a circular reference" if kind == "Circ" else kind)
            )
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            return DATE
        if isinstance(value, str):
            return Recalculated(value) if value else None
        if isinstance(value, int | float):
            return value if isinstance(value, bool) else float(value)
        return None if value is None else Exception("it gives several values")

    @cached_property
    def _engine(self) -> Any:
        """formualizer reads only the bytes that it is given, and has no way to open a link."""
        import formualizer

        if self._package.unpacked > MOST_RECALCULATED_BYTES:
            return Exception(f"the limit for that is {MOST_RECALCULATED_BYTES // 10**6} MB unpacked")
        for name in self._package.names:
            if name.endswith((".xml", ".rels")) and "/worksheets/" in name:
                for _ in without_doctype(self._package.chunks(name)):
                    pass
        limits = formualizer.EvaluationConfig()
        limits.max_eval_time_ms = MOST_MILLISECONDS
        try:
            return formualizer.Workbook.from_bytes(
                self._package.data, config=formualizer.WorkbookConfig(eval_config=limits)
            )
        except Exception as error:
            return Exception(str(error)[:80])


def _alike(fresh: Value | None, stored: Value | None) -> bool:
    """Joined text spells numbers with other digits and marks here than in a spreadsheet."""
    if isinstance(fresh, float) and isinstance(stored, float):
        return math.isclose(fresh, stored, rel_tol=1e-12)
    if isinstance(fresh, str) and isinstance(stored, str):
        return _tidy(fresh) == _tidy(stored)
    return fresh == stored


def _tidy(text: str) -> str:
    return re.sub(r"\d+\.\d+", lambda found: f"{float(found[0]):.12g}", text.replace(",", "."))
