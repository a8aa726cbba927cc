"""Stream elements out of XML of any size, in little memory and without expanding any entity."""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser
from xml.parsers import expat

from fbl_excel.errors import InputError
from fbl_excel.files.damage import Damaged

LARGEST_ELEMENT = 20_000_000
DEEPEST = 60


def local(tag: str) -> str:
    return tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def without_doctype(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Entities can only be declared in a DOCTYPE, which no workbook has. So the prolog is read first, and alone."""
    scout, past_prolog = expat.ParserCreate(), False

    def refuse(*_: object) -> None:
        raise InputError("the file declares XML entities (a DOCTYPE), as no workbook does; save it again from Excel")

    def root(*_: object) -> None:
        nonlocal past_prolog
        past_prolog, scout.StartElementHandler = True, None

    scout.StartDoctypeDeclHandler, scout.StartElementHandler = refuse, root
    for chunk in chunks:
        for start in range(0, len(chunk), 4096):
            if not past_prolog:
                try:
                    scout.Parse(chunk[start : start + 4096])
                except InputError:
                    raise
                except (LookupError, ValueError) as error:
                    # An encoding that Python or expat does not know.
                    raise Damaged(error) from None
        yield chunk


def elements(chunks: Iterable[bytes], *wanted: str, announce: str = "") -> Iterator[Element]:
    """Each outermost element with one of these local names, once it is whole.

    An element named `announce` is given when it opens, before those inside it. The C parser builds the tree, and
    finished branches are cut off after each chunk, which is much quicker than a callback for each element.
    """
    builder = TreeBuilder()
    top = builder.start("top", {})
    parser = XMLParser(target=builder)
    announced: Element | None = None

    def harvest(parent: Element, whole: bool, depth: int) -> Iterator[Element]:
        nonlocal announced
        if depth > DEEPEST:
            raise Damaged("nested too deeply")
        done = len(parent) if whole else len(parent) - 1
        for k, child in enumerate(parent):
            name = local(child.tag)
            if name in wanted:
                if k < done:
                    yield child
                continue
            if name == announce and child is not announced:
                announced = child
                yield child
            if len(child):
                yield from harvest(child, k < done, depth + 1)
        del parent[: max(done, 0)]

    pending = 0
    for chunk in without_doctype(chunks):
        parser.feed(chunk)
        pending += len(chunk)
        for element in harvest(top, False, 0):
            pending = 0
            yield element
        if pending > LARGEST_ELEMENT:
            raise InputError(f"the file is too large: the limit for one row is {LARGEST_ELEMENT // 10**6} MB")
    builder.end("top")
    parser.close()
    yield from harvest(top, True, 0)
