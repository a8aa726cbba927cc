"""A zip package of XML parts, opened within the size limits."""

import io
import posixpath
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from lzma import LZMAError
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from fbl_excel.errors import InputError
from fbl_excel.files.damage import Damaged
from fbl_excel.files.xml_stream import elements
from fbl_excel.limits import MOST_PARTS, MOST_UNPACKED_BYTES

CHUNK = 1 << 18


class Link(NamedTuple):
    """A relationship. `kind` is the last word of its type, and `target` a part's full name."""

    id: str
    kind: str
    target: str


class Package:
    """Held in memory, so that the result is grafted into exactly the file that was read."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        with _unpacking():
            self.zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {_normal(info.filename): info for info in self.zip.infolist() if not info.is_dir()}
        self.unpacked = sum(info.file_size for info in self._parts.values())

    @classmethod
    def open(cls, path: Path) -> "Package":
        # The declared sizes can be trusted: zipfile stops at them, and then finds the checksum wrong.
        with _unpacking(), zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
        unpacked = sum(info.file_size for info in parts)
        if unpacked > MOST_UNPACKED_BYTES or len(parts) > MOST_PARTS:
            raise InputError(
                f"the workbook is too large: it unpacks to {unpacked / 1e6:,.0f} MB in {len(parts):,} parts, and the "
                f"limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB in {MOST_PARTS:,} parts; "
                "copy the model's sheets into a new workbook"
            )
        return cls(path.read_bytes())

    def __contains__(self, name: str) -> bool:
        return _normal(name) in self._parts

    @property
    def names(self) -> list[str]:
        return [info.filename.replace("\\", "/").lstrip("/") for info in self._parts.values()]

    def info(self, name: str) -> zipfile.ZipInfo:
        if name not in self:
            raise Damaged(f"its part {name} is missing")
        return self._parts[_normal(name)]

    def read(self, name: str) -> bytes:
        return b"".join(self.chunks(name))

    def chunks(self, name: str) -> Iterator[bytes]:
        info = self.info(name)
        with _unpacking(), self.zip.open(info) as stream:
            while chunk := stream.read(CHUNK):
                yield chunk

    def count(self, name: str, *needles: bytes) -> int:
        """How often these byte strings occur in a part."""
        total, tail = 0, b""
        for chunk in self.chunks(name):
            total += sum((tail[len(tail) + 1 - len(needle) :] + chunk).count(needle) for needle in needles)
            tail = chunk[-400:].rjust(400)
        return total

    def verify(self) -> None:
        """Find a damaged part now, and not when the result is due to be written."""
        for name in self.names:
            for _ in self.chunks(name):
                pass

    def links(self, part: str) -> list[Link]:
        """A part's relationships to other parts. External ones are never followed, and so are left out."""
        if links_part(part) not in self:
            return []
        return [
            Link(link.get("Id", ""), link.get("Type", "").rpartition("/")[2], resolve(part, link.get("Target", "")))
            for link in elements(self.chunks(links_part(part)), "Relationship")
            if link.get("TargetMode") != "External"
        ]

    def main_part(self) -> str:
        return next((link.target for link in self.links("") if link.kind == "officeDocument"), "")


@contextmanager
def _unpacking() -> Iterator[None]:
    """zipfile raises all of these for a broken archive. None of our code runs inside."""
    try:
        yield
    except (NotImplementedError, RuntimeError, ValueError, OverflowError, OSError, LZMAError, struct.error) as error:
        raise Damaged(error) from error


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def resolve(part: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), unquote(target))).lstrip("/")


def _normal(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()
