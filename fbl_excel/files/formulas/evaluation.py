"""Work out one formula, given the values of the cells that it uses."""

import re
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from fbl_excel.files.formulas.engine import Engine
from fbl_excel.files.formulas.functions import CONVERSIONS, FUNCTIONS
from fbl_excel.files.formulas.operands import BINARY, UNARY, Array, CellError, Scalar
from fbl_excel.files.formulas.references import Named, Range, Resolver
from fbl_excel.files.formulas.source import Source, Untrusted
from fbl_excel.reading.cells import Place

Node = dict[str, Any]
Operand = Scalar | Array | Range
DEEPEST = 100
# The parser gives an error value and the same letters in quotes alike.
_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
MOST_ITEMS = 1_000_000


class Surroundings(Protocol):
    source: Source
    resolver: Resolver
    engine: Engine
    # Functions that choose among their arguments or give cells. They get their arguments unevaluated.
    forms: dict[str, Callable[..., Operand]]

    def tree(self, text: str) -> Node: ...

    def scalar(self, place: Place) -> Scalar: ...

    def array(self, cells: Range, clip: bool) -> Array:
        """With `clip`, a long range ends at the first empty row and column beyond all that its sheet holds."""

    def index(self, keys: Array) -> dict[str | float, int]: ...

    def spend(self, work: int) -> None: ...


def function_name(node: Node) -> str:
    return node["name"].upper().removeprefix("_XLFN.").removeprefix("_XLWS.")


class Evaluation:
    """Outside an array formula, Excel may cut a range down to one cell where a value is wanted. That is Untrusted."""

    def __init__(self, around: Surroundings, here: Place, shift: tuple[int, int], array: bool) -> None:
        self.around, self.here = around, here
        self.shift: tuple[int, int] | None = shift
        self.is_array = self.spreads = array
        self.bound: dict[str, Operand] = {}
        self._depth = 0

    def operand(self, node: Node) -> Operand:
        self._depth += 1
        try:
            if self._depth > DEEPEST:
                raise Untrusted("it is nested too deeply")
            return self._operand(node)
        except CellError as error:
            return error.with_traceback(None)
        finally:
            self._depth -= 1

    def value(self, node: Node) -> Scalar | Array:
        return self.fetched(self.operand(node))

    def fetched(self, operand: Operand) -> Scalar | Array:
        if not isinstance(operand, Range):
            return operand
        if operand.shape == (1, 1):
            return self.around.scalar(Place(*operand[:3]))
        if not self.spreads:
            raise Untrusted("it uses a range where one value is wanted")
        return self.around.array(operand, clip=False)

    def one(self, node: Node) -> Scalar:
        value = self.value(node)
        if isinstance(value, list):
            raise Untrusted("it uses several values where one is wanted")
        return value

    def spread(self, work: Callable[..., Scalar], values: Sequence[Scalar | Array]) -> Scalar | Array:
        """Apply a function of single values, item by item where there are arrays."""
        arrays = [value for value in values if isinstance(value, list)]
        if not arrays:
            return work(*values)
        heights, widths = {len(array) for array in arrays}, {len(array[0]) for array in arrays}
        if len(heights - {1}) > 1 or len(widths - {1}) > 1 or max(heights) * max(widths) > MOST_ITEMS:
            raise Untrusted("its ranges differ in size, or are too large")
        self.around.spend(max(heights) * max(widths))

        def item(r: int, c: int) -> Scalar:
            try:
                return work(*(v[r % len(v)][c % len(v[0])] if isinstance(v, list) else v for v in values))
            except CellError as error:
                return error.with_traceback(None)

        return [[item(r, c) for c in range(max(widths))] for r in range(max(heights))]

    def _operand(self, node: Node) -> Operand:
        kind = node["node_type"]
        if kind == "Reference":
            return self.reference(node["reference"])
        if kind == "Literal":
            value = node["value"]
            if isinstance(value, str) and _ERROR.fullmatch(value):
                raise Untrusted(f"it holds {value}")
            return value if isinstance(value, str | bool) else float(value)
        if kind == "BinaryOp" and node["operator"] in BINARY:
            return self.spread(BINARY[node["operator"]], [self.value(node["left"]), self.value(node["right"])])
        if kind == "BinaryOp" and node["operator"] == ":":
            return _spanning(self.operand(node["left"]), self.operand(node["right"]))
        if kind == "UnaryOp" and node["operator"] in UNARY:
            return self.spread(UNARY[node["operator"]], [self.value(node["operand"])])
        if kind == "Array":
            return [[self.one(item) for item in row] for row in node["rows"]]
        if kind == "Function":
            return self._call(function_name(node), node["args"])
        raise Untrusted("it leaves out an argument" if kind == "Omitted" else "it uses an unusual operator")

    def reference(self, text: str) -> Operand:
        if text.lower() in self.bound:
            return self.bound[text.lower()]
        found = self.around.resolver.resolve(text, self.here, self.shift)
        if isinstance(found, Named):
            before = self.shift, self.bound
            self.shift, self.bound = None, {}
            try:
                return self.operand(self.around.tree(found.formula))
            finally:
                self.shift, self.bound = before
        if len(found) == 1:
            return found[0]
        return [row for cells in found for row in self.around.array(cells, clip=False)]

    def _call(self, name: str, nodes: list[Node]) -> Operand:
        if name in self.around.forms:
            return self.around.forms[name](self, nodes)
        if name not in FUNCTIONS:
            raise Untrusted(f"it uses {name[:40]}")
        function = FUNCTIONS[name]
        kinds, before = function.kinds(len(nodes)), self.spreads
        self.spreads = before or name == "SUMPRODUCT"
        try:
            pairs = zip(kinds, nodes, strict=True)
            values = [self._array(node, name) if kind == "a" else self.value(node) for kind, node in pairs]
        finally:
            self.spreads = before

        def work(*singles: Scalar) -> Scalar:
            rest = iter(singles)
            pairs = list(zip(kinds, values, strict=True))
            self.around.spend(sum(len(v) * len(v[0]) for kind, v in pairs if kind == "a" and isinstance(v, list)))
            arguments = [value if kind == "a" else CONVERSIONS[kind](next(rest)) for kind, value in pairs]
            return function.work(self.around.engine, name, *arguments)

        return self.spread(work, [value for kind, value in zip(kinds, values, strict=True) if kind != "a"])

    def _array(self, node: Node, name: str) -> Array:
        operand = self.operand(node)
        if isinstance(operand, Range):
            return self.around.array(operand, clip=name != "TEXTJOIN")
        if isinstance(operand, list):
            return operand
        # Given directly, text and TRUE count as numbers, which in a range they do not.
        if isinstance(operand, str | bool) and name not in ("AND", "OR", "CONCAT", "TEXTJOIN", "COUNTA"):
            raise Untrusted(f"{name} is given text, TRUE or FALSE")
        return [[operand]]


def _spanning(first: Operand, last: Operand) -> Range:
    if not (isinstance(first, Range) and isinstance(last, Range) and first.sheet == last.sheet):
        raise Untrusted("it joins two things into a range that are not cells of one sheet")
    top, left = min(first.top, last.top), min(first.left, last.left)
    return Range(first.sheet, top, left, max(first.bottom, last.bottom), max(first.right, last.right))
