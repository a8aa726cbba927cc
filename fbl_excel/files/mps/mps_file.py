"""Read an MPS file, free or fixed. HiGHS's reader is not used, as it passes over unknown names with only a warning."""

import json
import math
from dataclasses import dataclass, field

from fbl_excel.errors import InputError, Problem
from fbl_excel.limits import MOST_CELLS, MOST_VARIABLES
from fbl_excel.model.fuzzy import LARGEST
from fbl_excel.wording import quoted

# Comments that restore what the format cannot hold. Other readers skip them.
NEGATED = "* fbl-excel: the objective is negated; the model maximises"
REAL_NAME = "* fbl-excel name: "
_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61))
_MOST_PROBLEMS = 50


@dataclass
class MpsRow:
    kind: str
    terms: dict[str, float] = field(default_factory=dict)
    limit: float | None = None
    span: float | None = None


@dataclass
class MpsColumn:
    integer: bool
    lower: float | None = None
    upper: float | None = None


@dataclass
class Mps:
    rows: dict[str, MpsRow] = field(default_factory=dict)
    columns: dict[str, MpsColumn] = field(default_factory=dict)
    objective: str = ""
    maximise: bool = False
    negated: bool = False
    real_names: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class _BadLine(Exception):
    pass


def parse_mps(text: str, source: str) -> Mps:
    try:
        return _Parser(source, fixed=False).parse(text)
    except InputError as error:
        # Only the fixed format allows spaces in names.
        try:
            return _Parser(source, fixed=True).parse(text)
        except InputError:
            raise error from None


def mps_number(token: str) -> float | None:
    try:
        value = float(token.lower().replace("d", "e"))
    except ValueError:
        return None
    return None if math.isnan(value) or "_" in token else value


def _number(token: str, infinite: bool = False) -> float:
    value = mps_number(token)
    if value is None or (abs(value) > LARGEST and not infinite):
        raise _BadLine(f"{quoted(token)} is not a finite number; correct it")
    return math.copysign(math.inf, value) if infinite and abs(value) >= 1e20 else value


class _Parser:
    def __init__(self, source: str, fixed: bool) -> None:
        self._source, self._fixed = source, fixed
        self._mps = Mps()
        self._section, self._integer, self._entries = "", False, 0
        self._sets: dict[str, str] = {}

    def parse(self, text: str) -> Mps:
        problems = []
        for number, line in enumerate(text.splitlines(), 1):
            try:
                self._line(line.rstrip())
            except _BadLine as error:
                problems.append(Problem(str(error), f"{self._source}, line {number}"))
            if self._section == "ENDATA" or len(problems) >= _MOST_PROBLEMS:
                break
        else:
            problems.append(
                Problem("there is no ENDATA line, so the file may be cut short; get it again", self._source)
            )
        if not problems and not (self._mps.columns and self._mps.objective in self._mps.rows):
            problems.append(Problem("it needs an objective (an N row) and at least one column", self._source))
        if problems:
            raise InputError(problems)
        return self._mps

    def _line(self, line: str) -> None:
        mps, words = self._mps, line.split()
        if line.startswith(REAL_NAME):
            try:
                short, real = json.loads(line.removeprefix(REAL_NAME))
                mps.real_names[str(short)] = str(real)
            except (ValueError, TypeError):
                raise _BadLine("this comment is damaged; remove it") from None
        mps.negated |= line == NEGATED
        if not words or line.startswith("*"):
            return
        if not line[0].isspace() and (len(words) == 1 or words[0].upper() in _SECTIONS[:3]):
            if self._section == "OBJSENSE" and words[0].upper()[:3] in ("MIN", "MAX"):
                return self._sense(words)
            self._section, words = words[0].upper(), words[1:]
            if self._section not in _SECTIONS:
                raise _BadLine(f"{quoted(line)} is an unknown keyword; the sections read are {', '.join(_SECTIONS)}")
            if not words or self._section == "NAME":
                return
        elif self._fixed and self._section in _SECTIONS[3:]:
            words = [word for part in _FIXED_FIELDS if (word := line[part].strip())]
        match self._section:
            case "OBJSENSE":
                self._sense(words)
            case "OBJNAME":
                mps.objective = words[0]
            case "ROWS":
                self._row(words)
            case "COLUMNS":
                self._column(words)
            case "RHS" | "RANGES":
                self._limits(words)
            case "BOUNDS":
                self._bound(words)
            case "" | "NAME":
                raise _BadLine(f"{quoted(words[0])} is an unknown keyword; ROWS should come next")

    def _sense(self, words: list[str]) -> None:
        if words[0].upper() not in ("MIN", "MAX", "MINIMIZE", "MAXIMIZE"):
            raise _BadLine(f"{quoted(words[0])} is an unknown keyword; use MIN or MAX")
        self._mps.maximise = words[0].upper().startswith("MAX")

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise _BadLine(f"{quoted(' '.join(words))} is not a row; give N, L, G or E, and a name")
        if words[1] in self._mps.rows:
            raise _BadLine(f"the row {quoted(words[1])} is a duplicate; rename one")
        self._mps.rows[words[1]] = MpsRow(words[0].upper())
        if words[0].upper() == "N":
            self._mps.objective = self._mps.objective or words[1]

    def _pairs(self, words: list[str]) -> list[tuple[MpsRow, float]]:
        if not words or len(words) % 2:
            raise _BadLine(f"{quoted(' '.join(words))} is not a list of rows and numbers; correct it")
        if unknown := [name for name in words[::2] if name not in self._mps.rows]:
            raise _BadLine(f"{quoted(unknown[0])} is not a row; list it under ROWS")
        return [(self._mps.rows[name], _number(value)) for name, value in zip(words[::2], words[1::2], strict=True)]

    def _column(self, words: list[str]) -> None:
        if len(words) == 3 and words[1].strip("'").upper() == "MARKER":
            if words[2].strip("'").upper() not in ("INTORG", "INTEND"):
                raise _BadLine(f"{quoted(words[2])} is an unknown keyword; use 'INTORG' or 'INTEND'")
            self._integer = "INTORG" in words[2].upper()
            return
        self._mps.columns.setdefault(words[0], MpsColumn(self._integer))
        for row, value in self._pairs(words[1:]):
            if words[0] in row.terms:
                raise _BadLine(f"{quoted(words[0])} has two entries in one row; keep one")
            row.terms[words[0]] = value
            self._entries += 1
        if len(self._mps.columns) > MOST_VARIABLES or self._entries > MOST_CELLS:
            raise InputError(
                [Problem(f"the limit is {MOST_VARIABLES:,} variables and {MOST_CELLS:,} entries", self._source)]
            )

    def _one_set(self, name: str) -> None:
        if self._sets.setdefault(self._section, name) != name:
            raise _BadLine(f"{quoted(name)} starts a second {self._section} set; keep one")

    def _limits(self, words: list[str]) -> None:
        if len(words) % 2:
            self._one_set(words[0])
        attribute = "limit" if self._section == "RHS" else "span"
        for row, value in self._pairs(words[len(words) % 2 :]):
            if getattr(row, attribute) is not None:
                raise _BadLine(f"a row has two {self._section} entries; keep one")
            setattr(row, attribute, value)

    def _bound(self, words: list[str]) -> None:
        kind, rest, columns = words[0].upper(), words[1:], self._mps.columns
        valued = kind in ("UP", "LO", "FX", "LI", "UI")
        if not valued and kind not in ("FR", "MI", "PL", "BV"):
            raise _BadLine(f"{quoted(words[0])} is an unknown keyword; use UP, LO, FX, FR, MI, PL, BV, LI or UI")
        if len(rest) > 1 + valued and (valued or rest[1] in columns):
            self._one_set(rest.pop(0))
        if len(rest) not in (1 + valued, 2) or rest[0] not in columns:
            raise _BadLine(f"{quoted(' '.join(words))} does not bound a column; list the column under COLUMNS")
        column, value = columns[rest[0]], _number(rest[1], infinite=True) if valued else 0.0
        column.integer |= kind in ("BV", "LI", "UI")
        if kind in ("LO", "LI", "FX", "FR", "MI", "BV"):
            column.lower = -math.inf if kind in ("FR", "MI") else value
        if kind in ("UP", "UI", "FX", "FR", "PL", "BV"):
            column.upper = {"FR": math.inf, "PL": math.inf, "BV": 1.0}.get(kind, value)
