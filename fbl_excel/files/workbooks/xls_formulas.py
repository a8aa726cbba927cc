"""The formulas of an Excel 97-2003 file. xlrd can spell them, but does not read them from the sheets."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from xlrd import compdoc, formula

from fbl_excel.files.formulas.source import Formula

# Record types of [MS-XLS].
_FORMULA, _END, _SHEET, _SHARED = 0x06, 0x0A, 0x85, 0x4BC
_POINTER = b"\x01"


def read_formulas(
    data: bytes, book: Any
) -> tuple[dict[str, dict[tuple[int, int], Formula]], dict[tuple[str, str], str]]:
    """Each sheet's formulas, and the defined names."""
    document = compdoc.CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    starts = [
        int.from_bytes(body[:4], "little") for kind, body in _records(stream, 0) if kind == _SHEET and not body[5]
    ]
    names = book.sheet_names()
    formulas = {name: _of_sheet(book, list(_records(stream, at))) for name, at in zip(names, starts, strict=False)}
    defined = {
        (names[name.scope] if name.scope >= 0 else "", name.name.lower()): name.result.text
        for name in book.name_obj_list
        if name.result and name.scope >= -1
    }
    return formulas, defined


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the workbook's own part. A chart inside a sheet has an end of its own."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == 0x809) - (kind == _END)
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size].ljust(32, b"\0")
        at += 4 + size


def _of_sheet(book: Any, records: list[tuple[int, bytes]]) -> dict[tuple[int, int], Formula]:
    formulas, shared = {}, {}
    for k, (kind, body) in enumerate(records):
        if kind == _FORMULA:
            row, column = struct.unpack_from("<HH", body)
            tokens, style = body[20:], formula.FMLA_TYPE_CELL
            if tokens[2:3] == _POINTER:
                if k + 1 < len(records) and records[k + 1][0] == _SHARED:
                    shared[tokens[3:7]] = records[k + 1][1][8:]
                tokens, style = shared.get(tokens[3:7], b""), formula.FMLA_TYPE_SHARED
            formulas[row + 1, column + 1] = Formula(_spelt(book, tokens, style, row, column), row + 1, column + 1)
    return formulas


def _spelt(book: Any, tokens: bytes, style: int, row: int, column: int) -> str | None:
    """`tokens` open with their length."""
    try:
        return formula.decompile_formula(book, tokens[2:], int.from_bytes(tokens[:2], "little"), style, row, column)
    except Exception:
        # xlrd raises many things for tokens that it does not know. The formula then counts as one that is unseen.
        return None
