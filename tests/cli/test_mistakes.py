import gzip
import importlib
import os
import sys
from pathlib import Path

import pytest

EMBED = "embed k6.txt --target chimera:2"


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    """Every mistake must be found before the search starts."""
    command = importlib.import_module("dwave_octembed.cli.embed")
    monkeypatch.setattr(command, "run_method", lambda *_, **__: pytest.fail("it searched"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("embed k6.txt", "--target"),
        ("embed gone.txt --target chimera:2", "gone.txt: No such file"),
        ("embed . --target chimera:2", "Error: .: "),
        ("embed k6.txt --target pegasos:16", "pegasus:16"),
        ("embed k6.txt --target chimera:99999", "limit"),
        (f"{EMBED} --timeout nan", "above 0"),
        (f"{EMBED} --effort 0", "above 0"),
        (f"{EMBED} --effort 1e308", "at most"),
        (f"{EMBED} --seed -1", "--seed"),
        (f"{EMBED} --instance 2", "no instance 2"),
        (f"{EMBED} --format xls", "qbsolv"),
        (f"{EMBED} -o gone/e.json", "cannot be written"),
        (f"{EMBED} -o .", "is a folder"),
        (f"{EMBED} -o -", "needs a file name"),
        (f"{EMBED} -o ./k6.txt", "would overwrite the problem"),
        (f"{EMBED} -o e.png --plot e.png", "would overwrite the embedding"),
        (f"{EMBED} --plot e.doc", ".png or .svg"),
        (f"{EMBED} --plot gone/e.png", "cannot be written"),
        (f"{EMBED} --start k6.txt", "k6.txt: "),
        (f"{EMBED} --start e.json --method triad", "--start"),
        ("check gone.json k6.txt --target chimera:2", "gone.json: No such file"),
        ("sample k6.txt --target chimera:2 --reads 0", "--reads"),
        ("compare k6.txt --target gone.json", "gone.json: No such file"),
    ],
)
def test_mistake_is_explained_on_standard_error(run, line, message):
    result = run(line, 2)
    assert message in result.stderr
    assert not result.stdout
    assert os.listdir() == ["k6.txt"]


@pytest.mark.parametrize(
    "contents",
    [
        lambda: b"p edge 1000000000000 1\ne 1 2\n",
        lambda: gzip.compress(b"0" * 2**25, 1),
        lambda: b'{"a":' * 100_000,
    ],
    ids=["header", "gzip", "json"],
)
def test_oversized_problems_are_refused(run, contents):
    Path("big").write_bytes(contents())
    assert "limit" in run("embed big --target chimera:2", 2).stderr


def test_another_kind_of_file_is_not_overwritten(run):
    Path("notes.json").write_text("{}")
    assert "not a stored embedding" in run(f"{EMBED} -o notes.json", 2).stderr
    assert Path("notes.json").read_text() == "{}"


def test_missing_matplotlib(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "dwave-octembed[plot]" in run(f"{EMBED} --plot e.png", 2).stderr


def test_control_characters_in_an_error_are_spelled_out(run):
    assert r"a\x07b" in run(["embed", "a\x07b", "--target", "chimera:2"], 2).stderr
