"""What a damaged file raises. A fault of ours raises anything else, and so is never blamed on the file."""

import zipfile
import zlib
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError


class Damaged(Exception):
    """The file's content breaks the rules of its format."""


DAMAGE = (Damaged, zipfile.BadZipFile, zlib.error, EOFError, ParseError, ExpatError)


def whole(text: str | int | None) -> int:
    try:
        return int(text or 0)
    except ValueError:
        raise Damaged(f"{str(text)[:20]} stands where a whole number belongs") from None


def real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise Damaged(f"{text[:20]} stands where a number belongs") from None
