"""Encodings, and writing all at once."""

from pathlib import Path

import pytest

import yieldvendor as yv
from yieldvendor.data.files import disk


@pytest.mark.parametrize(
    ("encoding", "name", "stated"),
    [
        ("utf-8", "ข้าวเปลือก", False),
        ("utf-8-sig", "ข้าวเปลือก", False),
        ("utf-16", "ข้าวเปลือก", False),
        ("utf-16-be", "blé", False),
        ("cp1252", "blé", False),
        ("cp874", "ข้าวเปลือก", True),
    ],
)
def test_encodings_of_the_tables_and_the_toml_file(encoding, name, stated, load):
    toml = f'name = "{name}"\r\n' + f'encoding = "{encoding}"\r\n' * stated
    problem = load(lambda text: text.replace("wet", name), encoding, toml)
    assert (problem.name, problem.inputs[0]) == (name, name)
    assert bool(problem.warnings) == (encoding == "cp1252")


def test_thai_in_an_unstated_code_page_is_not_guessed_at(load):
    with pytest.raises(yv.InputError, match=r"inputs.csv, line 2.*cp874"):
        load(lambda text: text.replace("wet", "ข้าวเปลือก"), "cp874")


def test_a_failed_write_leaves_the_old_file():
    (path := Path("plan.json")).write_text("old")
    with pytest.raises(ZeroDivisionError), disk.replacing(path) as scratch:
        scratch.write_text("half")
        raise ZeroDivisionError
    assert path.read_text() == "old" and list(Path().iterdir()) == [path]


def test_the_scratch_file_lies_beside_its_target_and_a_failed_folder_is_removed():
    with pytest.raises(ZeroDivisionError), disk.replacing(Path("mill")) as scratch:
        assert scratch.parent == Path.cwd()
        scratch.mkdir()
        (scratch / "inputs.csv").write_text("half")
        raise ZeroDivisionError
    assert not list(Path().iterdir())
