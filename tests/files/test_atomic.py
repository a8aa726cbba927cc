import errno
import subprocess
import sys
from pathlib import Path

import pytest

from fbl_excel import InputError
from fbl_excel.files.atomic import Output
from fbl_excel.files.output.edited_package import EditedPackage
from fbl_excel.running import study
from tests.workbooks import save, tables, text


@pytest.mark.parametrize(
    ("output", "prepare", "words"),
    [
        ("nowhere/out.xlsx", lambda path: None, "no folder"),
        ("out.xlsx", lambda path: path.mkdir(), "a folder"),
        ("out.xlsx", lambda path: path.touch(0o444), "read-only"),
        ("out.csv", lambda path: None, ".xlsx or .xlsm"),
        pytest.param(
            "out.xlsx",
            lambda path: (path.touch(), path.with_name("~$out.xlsx").touch()),
            "open in Excel",
            marks=pytest.mark.skipif(sys.platform == "win32", reason="Windows locks the file itself"),
        ),
    ],
)
def test_an_unwritable_output_is_reported_before_the_solve(tmp_path, cli, monkeypatch, output, prepare, words):
    monkeypatch.setattr(study, "solve", lambda *_, **__: pytest.fail("it solved"))
    prepare(tmp_path / output)
    ran = cli(save(tables(), tmp_path), tmp_path / output)
    assert ran.code == 2
    assert words in ran.err


def test_a_full_disk_leaves_the_earlier_file_and_keeps_the_result(tmp_path, cli, monkeypatch):
    path, real = save(tables(), tmp_path), EditedPackage.save
    before = path.read_bytes()

    def fill_disk(package, stream):
        if Path(getattr(stream, "name", "/")).parent == tmp_path.resolve():
            stream.write(b"half a file")
            raise OSError(errno.ENOSPC, "No space left on device")
        real(package, stream)

    monkeypatch.setattr(EditedPackage, "save", fill_disk)
    ran = cli(path, path, "--json", "-")
    assert (ran.code, ran.json["status"], path.read_bytes()) == (2, "optimal", before)
    assert list(tmp_path.iterdir()) == [path]
    assert "best plan" in text(ran.err.rpartition("saved as ")[2].strip(), "Solution")


def test_a_kill_while_writing_leaves_the_earlier_file(tmp_path):
    path = save(tables(), tmp_path)
    before = path.read_bytes()
    script = (
        "import os, sys, fbl_excel; from fbl_excel.files.output.edited_package import EditedPackage;"
        "real = EditedPackage.save; EditedPackage.save = lambda package, stream: real(package, stream) "
        "if not hasattr(stream, 'name') else (stream.write(b'half'), stream.flush(), os._exit(9));"
        "fbl_excel.solve_workbook(sys.argv[1], sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 9
    assert path.read_bytes() == before


def test_edits_saved_during_the_solve_are_not_overwritten(tmp_path, cli, monkeypatch):
    path, real = save(tables(), tmp_path), study.solve
    monkeypatch.setattr(study, "solve", lambda *a, **k: save(tables(Leader_H2=123456), path) and real(*a, **k))
    assert cli(path, path).code == 2
    assert "123456" in text(path, "Leader")
    assert "best plan" in text(tmp_path / "in (rescued).xlsx", "Solution")


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    """On Windows, tempfile takes the refusal for a clash of names, and tries for ever."""
    tries = []

    def deny(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "open", deny)
    with pytest.raises(InputError, match="permission is denied"):
        Output(tmp_path / "out.xlsx")
    assert len(tries) == 1
