"""The summary of a batch."""

from collections import Counter

from fbl_excel.report.answer import Solved
from fbl_excel.report.page import Column, Content, Page, tidy
from fbl_excel.wording import count, listing, shortened

COLUMNS = [
    Column("Workbook"),
    Column("Outcome"),
    *(Column(f"Leader {what}", "cost") for what in ("lowest", "highest", "expected")),
    Column("Gap", "share"),
    Column("Seconds", "amount"),
    Column("Result file"),
    Column("Remarks"),
]


def batch_sentence(solved: list[Solved]) -> str:
    tally = Counter(row.status for row in solved)
    return f"{count(len(solved), 'workbook')}: {listing(f'{n} {status}' for status, n in tally.most_common())}."


def batch_page(solved: list[Solved]) -> Page:
    page = Page("Summary", [30, 12, 14, 14, 14, 9, 11, 30, 70], landscape=True, frozen_rows=3, repeated_row=3)
    page.open_with(batch_sentence(solved))
    rows: list[list[Content]] = []
    solved = sorted(solved, key=lambda row: row.file)
    for row in solved:
        result = row.result or {}
        leader = result.get("leader")
        figures = [*leader["cuts"][0][1:], leader["expected"]] if leader else [None] * 3
        seconds = round(result["seconds"], 2) if result else None
        rows.append(
            [
                row.file,
                row.status,
                *figures,
                tidy(result.get("gap"), 10),
                seconds,
                row.output,
                shortened(row.message, 1500),
            ]
        )
    page.table(COLUMNS, rows, [None if row.exit_code == 0 else "FFF4CE" for row in solved])
    return page
