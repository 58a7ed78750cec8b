import nbformat
import pytest

from calc import InputError
from calc.errors import BuildError
from calc.publishing import book
from calc.publishing.folder import deliver
from calc.publishing.lab import copy_lessons


def tree(folder, **files):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def test_delivery_replaces_only_our_own_files(tmp_path):
    out = tree(tmp_path / "out", mine="keep")
    deliver(tree(tmp_path / "first", page="1", old="1"), out)
    deliver(tree(tmp_path / "second", page="2"), out)
    with pytest.raises(InputError, match="mine was not written by betabook"):
        deliver(tree(tmp_path / "third", page="3", mine="3"), out)
    assert {p.name: p.read_text() for p in out.iterdir() if p.is_file()} == {
        "mine": "keep",
        "page": "2",
    }


def test_lessons_keep_their_edits(tmp_path):
    assert copy_lessons(tmp_path) == []
    (tmp_path / "tbeam.ipynb").write_text("my notes")
    (tmp_path / "ledger.ipynb").unlink()
    assert copy_lessons(tmp_path) == [tmp_path / "tbeam.ipynb"]
    assert (tmp_path / "tbeam.ipynb").read_text() == "my notes"
    assert (tmp_path / "ledger.ipynb").exists()


def test_a_change_to_calc_makes_a_chapter_stale(tmp_path, monkeypatch):
    package = tree(tmp_path / "calc", **{"a.py": "x = 1", "chapter": "{}"})
    monkeypatch.setattr(book, "PACKAGE", package)
    before = book.fingerprint(package / "chapter")
    assert book.fingerprint(package / "chapter") == before
    (package / "a.py").write_text("x = 2")
    assert book.fingerprint(package / "chapter") != before


def test_a_failing_cell_fails_the_build(tmp_path, monkeypatch):
    broken = tmp_path / "broken.ipynb"
    cells = [nbformat.v4.new_code_cell("1 / 0")]
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}}),
        broken,
    )
    monkeypatch.setattr(book, "notebooks", lambda: [broken])
    with pytest.raises(BuildError, match=r"broken\.ipynb failed with ZeroDivisionError"):
        book.build_book(tmp_path / "out")
    assert not (tmp_path / "out" / "index.html").exists()
