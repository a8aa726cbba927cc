"""A package with some parts added, replaced or removed. All others are copied as they are."""

import posixpath
import zipfile
from collections.abc import Callable
from itertools import count
from typing import IO

from fbl_excel.files.package import Package, links_part, resolve
from fbl_excel.files.xml_edit import Node, add, parse, serialised

TYPES = "[Content_Types].xml"
_LINKS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'


class EditedPackage:
    def __init__(self, original: Package) -> None:
        self.original = original
        self._trees: dict[str, Node] = {}
        self._written: dict[str, bytes] = {}
        self._removed: set[str] = set()
        # Edits to the first chunk of parts that are too large to parse.
        self.head_edits: dict[str, Callable[[bytes], bytes]] = {}

    def tree(self, name: str) -> Node:
        """A part as a tree, which is written back when the package is saved."""
        if name not in self._trees:
            self._trees[name] = parse(self._written.get(name) or self.original.read(name))
        return self._trees[name]

    def put(self, name: str, data: bytes, content_type: str | None = None) -> None:
        self._written[name] = data
        self._trees.pop(name, None)
        defaults = {entry.get("Extension", "").lower() for entry in self.tree(TYPES)}
        if name.endswith(".rels") and "rels" not in defaults:
            content_type = _LINKS_TYPE
        if content_type:
            self.set_type(name, content_type)

    def set_type(self, name: str, content_type: str) -> None:
        self._forget_type(name)
        add(self.tree(TYPES), "Override", {"PartName": f"/{name}", "ContentType": content_type})

    def remove(self, name: str) -> None:
        """Remove a part and its own relationships."""
        self._removed |= {name.lower(), links_part(name).lower()}
        self._forget_type(name)
        self._forget_type(links_part(name))

    def free_name(self, pattern: str) -> str:
        return next(name for number in count(1) if not self._holds(name := pattern.format(number)))

    def _holds(self, name: str) -> bool:
        return name in self._written or (name in self.original and name.lower() not in self._removed)

    def link(self, source: str, link_type: str, target: str) -> str:
        if not self._holds(links_part(source)):
            self.put(links_part(source), _NO_LINKS)
        links = self.tree(links_part(source))
        taken = {link.get("Id") for link in links}
        new = next(f"rId{number}" for number in count(1) if f"rId{number}" not in taken)
        relative = posixpath.relpath(f"/{target}", f"/{posixpath.dirname(source)}")
        add(links, "Relationship", {"Id": new, "Type": link_type, "Target": relative})
        return new

    def unlink(self, source: str, target: str) -> None:
        links = self.tree(links_part(source))
        for link in [link for link in links if resolve(source, link.get("Target", "")) == target]:
            links.remove(link)

    def reachable(self, start: str, avoiding: set[str]) -> set[str]:
        """The original parts that relationships lead to from one part, without passing through some others."""
        found, waiting = set(), [start]
        while waiting:
            for link in self.original.links(waiting.pop()):
                if link.target not in found and link.target not in avoiding:
                    found.add(link.target)
                    waiting.append(link.target)
        return found

    def save(self, stream: IO[bytes]) -> None:
        new = self._written | {name: serialised(tree) for name, tree in self._trees.items()}
        skipped = self._removed | {name.lower() for name in [TYPES, *new]}
        edits = {name.lower(): edit for name, edit in self.head_edits.items()}
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            archive.writestr(TYPES, new.pop(TYPES) if TYPES in new else self.original.read(TYPES))
            for name in self.original.names:
                if name.lower() not in skipped:
                    with archive.open(name, "w") as part:
                        for k, chunk in enumerate(self.original.chunks(name)):
                            part.write(edits[name.lower()](chunk) if k == 0 and name.lower() in edits else chunk)
            for name, data in new.items():
                archive.writestr(name, data)

    def _forget_type(self, name: str) -> None:
        types = self.tree(TYPES)
        for entry in [entry for entry in types if entry.get("PartName", "").lower() == f"/{name}".lower()]:
            types.remove(entry)
