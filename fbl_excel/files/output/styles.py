"""Append the result sheets' styles to a workbook's own, reusing any that it already has."""

from copy import deepcopy

from fbl_excel.files.damage import whole
from fbl_excel.files.xml_edit import Node, add, section
from fbl_excel.files.xml_stream import local

ORDER = (
    "numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs", "tableStyles", "colors",
    "extLst",
)  # fmt: skip
FIRST_CUSTOM_FORMAT = 164
# Excel opens no workbook with more.
MOST_FORMATS = 206


def merge_styles(theirs: Node, ours: Node) -> dict[str, str]:
    """Gives the new number of each of our cell styles. No existing number changes its meaning."""
    for tag in ("fonts", "fills", "borders", "cellStyleXfs", "cellXfs"):
        # The first entries of each list are the defaults, so a bare stylesheet must get those first.
        group = section(theirs, tag, ORDER)
        group.extend(
            deepcopy(item) for item in list(section(ours, tag, ORDER))[len(group) : 2 if tag == "fills" else 1]
        )
    numbers = {f"{tag[:-1]}Id": _append(theirs, ours, tag) for tag in ("fonts", "fills", "borders")}
    numbers["numFmtId"] = _append_formats(theirs, ours)
    for style in section(ours, "cellXfs", ORDER):
        for name, renumbered in numbers.items():
            old = style.get(name, "0")
            style.set(name, renumbered.get(old, old))
        for flag in ("applyFont", "applyFill", "applyBorder", "applyNumberFormat"):
            style.set(flag, "1")
    styles = _append(theirs, ours, "cellXfs")
    for group in theirs:
        if local(group.tag) in ORDER[:6]:
            group.set("count", str(len(group)))
    return styles


def _signature(item: Node) -> tuple[object, ...]:
    return (local(item.tag), *sorted(item.attrib.items()), *map(_signature, item))


def _append(theirs: Node, ours: Node, tag: str) -> dict[str, str]:
    group = section(theirs, tag, ORDER)
    known = {_signature(item): number for number, item in enumerate(group)}
    numbers = {}
    for number, item in enumerate(section(ours, tag, ORDER)):
        if _signature(item) not in known:
            known[_signature(item)] = len(group)
            group.append(deepcopy(item))
        numbers[str(number)] = str(known[_signature(item)])
    return numbers


def _append_formats(theirs: Node, ours: Node) -> dict[str, str]:
    numbers = {}
    # Conditional formats define number formats too, in the same range of ids.
    used = [whole(item.get("numFmtId")) for item in theirs.iter("{*}numFmt")]
    free = max([FIRST_CUSTOM_FORMAT - 1, *used]) + 1
    for item in section(ours, "numFmts", ORDER):
        group, code = section(theirs, "numFmts", ORDER), item.get("formatCode", "")
        same = next((other for other in group if other.get("formatCode") == code), None)
        if same is None and len(group) >= MOST_FORMATS:
            numbers[item.get("numFmtId", "")] = _nearest_built_in(code)
            continue
        if same is None:
            same = add(group, "numFmt", {"numFmtId": str(free), "formatCode": code})
            free += 1
        numbers[item.get("numFmtId", "")] = same.get("numFmtId", "")
    return numbers


def _nearest_built_in(code: str) -> str:
    """One that shows no fewer digits: General, #,##0 or #,##0.00, or two decimals in a percentage or a power."""
    decimals = len(code.partition(".")[2]) - len(code.partition(".")[2].lstrip("0#"))
    if "%" in code or "E+" in code:
        return "10" if "%" in code else "11"
    return "0" if decimals > 2 else "4" if decimals else "3"
