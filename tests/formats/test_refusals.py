"""Damaged, ambiguous and oversized files."""

import gzip
import json
import struct

import dimod
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dwave_octembed.formats import FORMATS, limits
from dwave_octembed.formats.embeddings import load_embedding
from dwave_octembed.formats.problems import read_problem, read_problem_graph
from dwave_octembed.formats.targets import read_target
from tests.formats.test_problems import SAMPLES

MODEL = dimod.BQM({"a": 1, "b": 2, "c": 0}, {"ab": 3, "bc": 4}, 5, "SPIN")
BANNER = "%%MatrixMarket matrix coordinate real general\n"
HUGE = 10**12


def binary(model=MODEL):
    with model.to_file() as file:
        return file.read()


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "empty"),
        (b"PK\x03\x04", "workbook"),
        (gzip.compress(b"0 1\n" * 50, mtime=0)[:-9], "truncated"),
        ("a,b\nb,c".encode("utf-16")[:-1], "truncated.*UTF-8"),
        ("a,b\nb,c".encode("utf-16-le"), "byte-order mark.*UTF-8"),
        ("a,b\nb,\x1b[31mc\n", "line 2.*control character"),
        ("p qubo 0 3 0 2\n0 1 1\n", "line 1.*declares 2 couplers.*truncated"),
        ("p qubo 0 3 0 1\n0 1 1\n1 1 1\n", "line 1.*declares 0 diagonal"),
        ("p qubo 0 3 0 1\n0 3 1\n", "line 2.*from 0 to 2"),
        ("p qubo 0 3 0 1\n0 1\n", "line 2.*a weight"),
        ("0 1 1\np qubo 0 3 0 1\n", "line 1.*before the entries"),
        ("p edge 3 2\ne 1 2\n", "line 1.*declares 2 edges"),
        ("p edge 3 1\ne 0 2\n", "line 2.*from 1 to 3"),
        ("p edge 3 1\nq 1 5\ne 1 2\n", "line 2.*an edge"),
        ("p cnf 3 1\n1 -2 0\n", "line 1.*p edge"),
        ("p edge 3 2\ne 1 2 1\ne 2 1 4\n", "line 3.*1 on line 2"),
        ("2\n2 1\n1 2 5\n", "line 1.*declares 2 instances"),
        ("3 2\n1 2\n2 3\n", "line 1.*'edgelist' or 'maxcut'"),
        ("50 111\n", "line 1.*'edgelist' or 'maxcut'"),
        ("0,0,1\n0,1,2\n1,1,3\n", "line 1.*3 by 3 matrix"),
        ("# vartype=INTEGER\n0 1 1\n", "line 1.*BINARY or SPIN"),
        ("# vartype=SPIN\n0 1 1\n1 2\n", "line 3.*a weight"),
        ("a,b\nb,c,1\nc,d,1\n", "line 1.*a weight"),
        ("x,y\nb,c,1\nc,d,1\n", "line 1.*a weight"),
        ("a,b,oops\nb,c,1\n", "line 1.*'oops'"),
        ("x,y,NaN\nb,c,1\n", "line 1.*'NaN'"),
        ("a,b,1\n#N/A,c,1\n", "line 2.*'#N/A'"),
        ("a,#2,1\n#2,c,1\n", "line 2.*in quotes"),
        ("a\tb\t1,250\n", "line 1.*1.25 or 1250"),
        ("a;b;1.250\n", "line 1.*1.25 or 1250"),
        ("a,b,1,5\nb,c,2\nc,d,2\n", "line 1"),
        ("a,b,1e308\nb,c,1e308\n", "more than a float"),
        ("u,v,bias\n", "line 1.*after its headings"),
        ("index,a,b,c\n0\n1,1,2,3\n", "line [0-9]"),
        ("1,2,3,4\n5,6,7,8\n1,2,3,4\n", "line 3.*needs 4 rows"),
        ("1,2,3,4\n5,6,7,8\n1,2,3,4\n5,6", "line 4.*4 numbers"),
        ("NaN,0,3,4\n0,6,7,8\n1,2,3,4\n5,6,7,8\n", "line 1.*finite number, not 'NaN'"),
        ("#DIV/0!,0,3,4\n0,6,7,8\n1,2,3,4\n5,6,7,8\n", "line 1.*finite number"),
        (",0,3,4\n0,6,7,8\n1,2,3,4\n5,6,7,8\n", "line 1.*empty cell"),
        (BANNER + "2 3 1\n1 2 1\n", "line 2.*square"),
        (BANNER + "2 2 1\n1 2 1\n2 1 1\n", "line 2.*declares 1 entries"),
        (BANNER.replace("real", "complex") + "2 2 1\n1 2 1 1\n", "line 1.*complex"),
        ('{\n"linear_biases": [NaN]}', "line 2.*NaN"),
        ('{\n"linear_biases": [1', "line 2.*truncated"),
        ('{"a": 1, "a": 2}', "twice"),
        (binary(dimod.BQM({"a": float("nan")}, {}, 0, "SPIN")), "finite"),
        (binary().replace(struct.pack("<id", 0, 3), struct.pack("<id", -9, 3)), "out of range"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_the_error_names_the_file_and_the_cause(write, contents, message):
    with pytest.raises(ValueError, match=f"problem.txt: .*{message}"):
        read_problem(write(contents))


@pytest.mark.parametrize("bad", ["nan", "-inf", "1e999", "1_0", "0x1", "1.2.3"])
@pytest.mark.parametrize("sample", sorted(set(SAMPLES) - {"edgelist", "dimacs"}))
def test_a_bad_weight_is_refused_with_its_line(write, sample, bad):
    text, format, _ = SAMPLES[sample]
    with pytest.raises(ValueError, match=f"line {text.count(chr(10))}: "):
        read_problem(write(f"{text.rsplit(maxsplit=1)[0]} {bad}\n"), format)


@pytest.mark.parametrize("sample", ["qbsolv", "dimacs", "biqmac", "maxcut", "orlib", "mtx"])
def test_a_file_with_counts_cannot_lose_its_end_unnoticed(write, sample):
    text = SAMPLES[sample][0]
    for end in range(len(text.rsplit(maxsplit=1)[0]) + 1):
        with pytest.raises(ValueError, match=r"line \d|empty"):
            read_problem(write(text[:end]), sample)


def test_a_truncated_binary_model_is_refused(write):
    data = binary()
    for end in range(8, len(data), 3):
        with pytest.raises(ValueError, match=r"truncated|missing"):
            read_problem(write(data[:end]))


@pytest.mark.parametrize(
    "change",
    [
        {"quadratic_head": [0, 2 * 10**9]},
        {"quadratic_head": [0, -1]},
        {"variable_labels": ["a", "a", "c"]},
        {"linear_biases": [1]},
        {"num_variables": HUGE},
        {"offset": "1"},
    ],
)
def test_an_inconsistent_json_model_is_refused(write, change):
    with pytest.raises(ValueError, match=r"join|twice|lengths|finite"):
        read_problem(write(json.dumps(MODEL.to_serializable() | change)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "xls"}, "choose from biqmac"),
        ({"format": "maxcut"}, "line 2.*biqmac"),
        ({"format": "biqmac", "instance": 2}, "one problem"),
        ({"instance": "1"}, "integer"),
        ({"maximize": "no"}, "True, False or None"),
    ],
)
def test_wrong_options(write, options, message):
    with pytest.raises(ValueError, match=message):
        read_problem(write(SAMPLES["biqmac"][0]), **options)


@pytest.mark.parametrize(
    "contents",
    [
        f"p qubo 0 {HUGE} 0 1\n0 1 1\n",
        f"p edge {HUGE} 1\ne 1 2\n",
        f"{HUGE} 1\n1 2 1\n",
        f"{HUGE} 1\n",
        f"1\n{HUGE} 1\n1 2 1\n",
        f"{BANNER}{HUGE} {HUGE} 1\n1 2 1\n",
        b"DIMODBQM\2\0" + struct.pack("<I", 30) + b'{"shape": [%d, 1]} ' % HUGE,
    ],
)
def test_a_huge_header_is_refused(write, contents):
    with pytest.raises(ValueError, match="variables are over the limit of 100,000"):
        read_problem_graph(write(contents))


@pytest.mark.parametrize("read", [read_problem, read_target, load_embedding])
def test_every_reader_has_limits(write, read, tmp_path):
    megabyte = gzip.compress(b"0" * 2**20)
    with pytest.raises(ValueError, match="limit of 16 MiB"):
        read(write(megabyte * 1000))
    with pytest.raises(ValueError, match="nested JSON"):
        read(write("[" * 100_000))
    with pytest.raises(ValueError, match="lists and objects"):
        read(write("[" + "[]," * limits.MAX_JSON_CONTAINERS + "0]"))
    with pytest.raises(FileNotFoundError):
        read(tmp_path / "absent")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n" * (limits.MAX_LINES + 1), "lines are over"),
        ("0" * (limits.MAX_LINE_LENGTH + 1), "line 1: .* characters are over"),
        (("," * (limits.MAX_VALUES // 4) + "\n") * 4, "line 4: the values are over"),
    ],
    ids=["lines", "characters", "values"],
)
def test_text_limits(write, text, message):
    with pytest.raises(ValueError, match=message):
        read_problem(write(text))


PIECES = [*'0123 \t\n\n,;.-#"[{', "a", "e", "p ", "nan", "u,v", "1 2", ",,", "\n\n"]


@settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    text=st.sampled_from(["", ",a,b\na,1,2\nb,3,4\n", *(s[0] for s in SAMPLES.values())]),
    start=st.integers(0, 70),
    length=st.integers(0, 30),
    pieces=st.lists(st.sampled_from(PIECES), max_size=12),
    format=st.none() | st.sampled_from(FORMATS),
)
def test_any_edit_gives_a_model_or_an_explained_error(write, text, start, length, pieces, format):
    path = write(text[:start] + "".join(pieces) + text[start + length :])
    try:
        model = read_problem(path, format)
    except ValueError as error:
        message = str(error)
    else:
        assert read_problem_graph(path, format).number_of_edges() == model.num_interactions
        return
    assert any(word in message for word in ("line ", "format", "empty", "model", "instance"))
