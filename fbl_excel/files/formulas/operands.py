"""The values inside a formula, Excel's conversions between them, and its operators.

A conversion that depends on the locale, or on which spreadsheet makes it, is Untrusted.
"""

import math
import operator
import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal

from fbl_excel.files.formulas.source import Untrusted
from fbl_excel.wording import quoted


class CellError(Exception):
    """An error value such as #N/A, which IFERROR may catch. In an array it is kept as an item."""

    @property
    def code(self) -> str:
        return self.args[0]


# None is an empty cell.
Scalar = float | str | bool | CellError | None
Array = list[list[Scalar]]


class Clipped(Array):
    """The cells of a long range, without the empty ones at its end."""


# Values from formulas carry rounding in their 16th digit, which spreadsheets overlook.
_NEAR = 2.0**-48


def sound(value: Scalar) -> float | str | bool | None:
    if isinstance(value, CellError):
        raise CellError(value.code)
    return value


def finite(value: float) -> float:
    if not math.isfinite(value):
        raise CellError("#NUM!")
    return value


def as_number(value: Scalar) -> float:
    value = sound(value)
    if not isinstance(value, str):
        return float(value or 0)
    if re.fullmatch(r" *-?[0-9]{1,15} *", value):
        return float(value)
    if ";" in value or not (re.search(r"\d", value) or value.upper() in ("TRUE", "FALSE")):
        raise CellError("#VALUE!")
    raise Untrusted(f"what number the text {quoted(value)} stands for depends on the locale")


def as_whole(value: Scalar) -> int:
    number = as_number(value)
    if not number.is_integer() and math.isclose(number, round(number), rel_tol=1e-12):
        raise Untrusted("a position is within rounding of a whole number")
    return int(number)


def as_text(value: Scalar) -> str:
    value = sound(value)
    if isinstance(value, bool):
        raise Untrusted("it turns TRUE or FALSE into text, which depends on the language")
    if isinstance(value, float):
        if value and not 1e-4 <= abs(value) < 1e15:
            raise Untrusted("it turns a very large or very small number into text")
        return f"{value + 0.0:.15g}"
    return value or ""


def as_flag(value: Scalar) -> bool:
    if isinstance(value, str):
        raise Untrusted("it takes text for TRUE or FALSE")
    return bool(sound(value))


def rounded(value: float, step: Decimal | float, way: str = ROUND_HALF_UP) -> float:
    """To a multiple of the step, in decimals and to the 15 digits that a spreadsheet shows."""
    size = Decimal(f"{step:.15g}")
    steps = Decimal(f"{Decimal(f'{value:.15g}') / size:.15g}")
    return finite(float(steps.to_integral_value(way) * size))


def _add(a: float, b: float) -> float:
    return 0.0 if abs(a + b) <= _NEAR * abs(a) else a + b


def _divide(a: float, b: float) -> float:
    if not b:
        raise CellError("#DIV/0!")
    return a / b


def _power(a: float, b: float) -> float:
    if (a == 0 and b <= 0) or (a < 0 and not b.is_integer()) or (a and b * math.log(abs(a)) > 700):
        raise Untrusted("spreadsheets differ on that power")
    return a**b


def _order(a: Scalar, b: Scalar, ranked: bool) -> int:
    """Below, at or above 0. Numbers come before text, and an empty cell is 0 or "" as the other side needs."""
    a, b = sound(a), sound(b)
    a, b = (type(b)() if a is None and b is not None else a), (type(a)() if b is None and a is not None else b)
    if isinstance(a, bool) != isinstance(b, bool):
        raise Untrusted("it compares TRUE or FALSE with something else")
    if isinstance(a, str) and isinstance(b, str):
        if a.lower() == b.lower():
            return 0
        if ranked and a and b:
            raise Untrusted("the order of text depends on the locale")
        return 1 if a else -1
    if isinstance(a, str) or isinstance(b, str):
        return 1 if isinstance(a, str) else -1
    difference = _add(float(a or 0), -float(b or 0))
    return (difference > 0) - (difference < 0)


def _arithmetic(work: Callable[[float, float], float]) -> Callable[[Scalar, Scalar], Scalar]:
    return lambda a, b: finite(work(as_number(a), as_number(b)))


def _comparison(test: Callable[[int, int], bool], ranked: bool = True) -> Callable[[Scalar, Scalar], Scalar]:
    return lambda a, b: test(_order(a, b, ranked), 0)


def joined(*parts: Scalar) -> str:
    text = "".join(map(as_text, parts))
    if len(text) > 32_767:
        raise CellError("#VALUE!")
    return text


BINARY: dict[str, Callable[[Scalar, Scalar], Scalar]] = {
    "+": _arithmetic(_add),
    "-": _arithmetic(lambda a, b: _add(a, -b)),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(_divide),
    "^": _arithmetic(_power),
    "&": joined,
    "=": _comparison(operator.eq, ranked=False),
    "<>": _comparison(operator.ne, ranked=False),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
}
UNARY: dict[str, Callable[[Scalar], Scalar]] = {
    "+": sound,
    "-": lambda value: 0.0 - as_number(value),
    "%": lambda value: as_number(value) / 100,
}
