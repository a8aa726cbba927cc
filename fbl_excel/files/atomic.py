"""Write a file whole or not at all."""

import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

from fbl_excel.errors import InputError, Problem

Writer = Callable[[IO[bytes]], object]


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.tmp")


def write_atomically(path: Path, write: Writer) -> None:
    """The content goes to a new file beside the target, which then takes the target's place in one step."""
    path = Path(os.path.realpath(path))
    draft = _draft_of(path)
    try:
        with draft.open("xb") as stream:
            write(stream)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def unused(path: Path) -> Path:
    """This path, or the first numbered variant of it that is free."""
    free, number = path, 1
    while free.exists():
        number += 1
        free = path.with_stem(f"{path.stem} {number}")
    return free


class Output:
    """A file to be written later. Making one checks that it can be, so that no solve is spent in vain."""

    def __init__(self, path: Path, check: bool = True) -> None:
        self.path = path
        try:
            obstacle = self._obstacle() if check else ""
        except OSError as error:
            obstacle = _reason(error)
        if obstacle:
            raise InputError([Problem(f"cannot write this file: {obstacle}", str(path))])
        self._seen = self._state()

    def write(self, write: Writer) -> None:
        """If the file cannot be written after all, the content is saved elsewhere and the error says where."""
        try:
            obstacle = self._obstacle() or ("it was changed meanwhile" if self._state() != self._seen else "")
            if not obstacle:
                write_atomically(self.path, write)
                return
        except OSError as error:
            obstacle = _reason(error)
        outcome = "It could not be saved anywhere else either"
        for beside in (True, False):
            with suppress(OSError):
                folder = self.path.parent if beside else Path(tempfile.mkdtemp(prefix="fbl-excel-"))
                rescue = unused(folder / f"{self.path.stem[:100]} (rescued){self.path.suffix}")
                write_atomically(rescue, write)
                outcome = f"The result was saved as {rescue}"
                break
        raise InputError([Problem(f"cannot write this file: {obstacle}. {outcome}", str(self.path))])

    def write_bytes(self, data: bytes) -> None:
        self.write(lambda stream: stream.write(data))

    def _state(self) -> tuple[int, int] | None:
        return (self.path.stat().st_mtime_ns, self.path.stat().st_size) if os.path.exists(self.path) else None

    def _obstacle(self) -> str:
        path = Path(os.path.realpath(self.path))
        if not path.parent.is_dir():
            return f"there is no folder {self.path.parent}; create it, or choose another"
        if path.exists():
            if not path.is_file():
                return "it is a folder or a device; give a file name"
            if not path.stat().st_mode & 0o222:
                return "it is read-only; choose another name"
            # Windows refuses this while Excel has the file open. Elsewhere only a lock file tells.
            path.open("r+b").close()
            locks = [] if sys.platform == "win32" else [f"~${path.name}", f".~lock.{path.name}#"]
            for lock in locks:
                if os.path.exists(path.with_name(lock)):
                    return f"it is open in Excel or LibreOffice; close it (if it is not open, delete {lock})"
        # Not tempfile, which on Windows tries for ever in a folder that denies writing.
        probe = _draft_of(path)
        probe.open("xb").close()
        probe.unlink()
        return ""


def _reason(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "permission is denied; if it is open in Excel, close it, or else choose another place"
    return error.strerror or str(error)
