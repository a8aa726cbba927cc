"""Edit a small XML part and keep its prefixes, as Excel requires of mc:Ignorable."""

from collections.abc import Sequence

from lxml import etree

from fbl_excel.files.damage import Damaged
from fbl_excel.files.xml_stream import local, without_doctype

Node = etree._Element


def parse(data: bytes) -> Node:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        return etree.fromstring(b"".join(without_doctype([data])), parser)
    except etree.XMLSyntaxError as error:
        raise Damaged(error) from None


def serialised(root: Node) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def add(parent: Node, tag: str, attributes: dict[str, str] | None = None) -> Node:
    """A new last child, in the parent's namespace."""
    return etree.SubElement(parent, parent.tag[: -len(local(parent.tag))] + tag, attributes or {})


def section(root: Node, tag: str, order: Sequence[str]) -> Node:
    """The child of this name, made if need be at the place that the schema's order gives it."""
    found = root.find(f"{{*}}{tag}")
    if found is None:
        later = order[order.index(tag) + 1 :]
        place = next((k for k, child in enumerate(root) if local(child.tag) in later), len(root))
        found = add(root, tag)
        root.insert(place, found)
    return found
