"""Files of other kinds, bombs, and random damage. OCTEMBED_FUZZ sets the edits for each sample."""

import ast
import bz2
import gzip
import io
import lzma
import os
import pickle
import random
import zipfile

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from dwave_octembed import load_embedding, read_problem, read_target
from dwave_octembed.formats import limits
from dwave_octembed.formats.literals import parse_literal
from tests.formats.samples import FIXTURES, WRITTEN_BY_LIBRARIES, Q, saved
from tests.formats.test_constrained import KNAPSACK


class Trap:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def zipped(contents, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr("Q.npy", contents)
    return file.getvalue()


def sparse(**change):
    arrays = {"format": "csr", "shape": [2, 2], "data": [1.0], "indices": [1], "indptr": [0, 1, 1]}
    return saved(np.savez, **arrays | change)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (pickle.dumps(Trap()), "pickle.*If you trust it"),
        (pickle.dumps({"a": Trap()}, 0), "pickle"),
        (saved(np.save, np.array([Trap()])), "pickled Python objects"),
        (saved(np.savez, Q=np.array([Trap()])), "pickled Python objects"),
        (saved(np.save, np.zeros((2, 2, 2))), "a matrix of real numbers"),
        (saved(np.save, np.zeros((4, 5))), "4 rows must have 4 numbers"),
        (sparse(indices=[10**9]), "sparse matrix"),
        (b"MATLAB 5.0 MAT-file", "MATLAB.*numpy.save"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"a".ljust(257, b"\0") + b"ustar\0", "tar archive.*unpack"),
        (bytes(range(256)), "binary file"),
        (gzip.compress(lzma.compress(b"0 1"), mtime=0), "packed twice"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n", "git lfs pull"),
        ("\n<!DOCTYPE html>\n<html>", "web page.*raw file"),
        ("graph G {\n a -- b\n}\n", "Graphviz"),
        ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("NAME: tiny\nTYPE: TSP\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n", "TSPLIB"),
        ("NAME tiny\nROWS\n N obj\nCOLUMNS\n", "MPS.*LP file"),
        ("QPLIB_1\nQBN\nmaximize\n2\n", "QPLIB"),
        ("0: [1, 2]\n1: [3]\n", "key: value"),
        ("from dimod import BQM\nBQM('SPIN')\n", "Python script"),
        (",a,b,energy,num_occurrences\n0,1,0,-1,5\n", "samples"),
        ("These are my notes on the model.\nIt has ten variables in all.\n", "prose"),
        ('{"0": [0], "1": [4]}', "an embedding.*--start"),
        ('{"cells": [], "nbformat": 4}', "notebook"),
        ('{"settings": {"seed": 1}}', "not a model"),
        ("[[0, 1], [1, 2]]", "2 by 2 matrix or 2 pairs"),
        ("{(0, 1, 2): 1}", "make_quadratic"),
        ("(0, 1): 1\n(0, 1, 2): 1\n", "make_quadratic"),
        ("{(0, 1): 1, (0, 1): 2}", "twice"),
        ("{(0, 1): __import__('sys').exit()}", "never evaluated"),
        ("{(0, 1): 9 ** 9 ** 9}", "never evaluated"),
        (str(np.zeros((50, 50))), "left out entries"),
        ("(0, 4)\n(4, 1)\n(1, 5\n", "line 3.*a tuple"),
        ("\uff080, 4\uff09\n(4, 1)\n", "line 1.*a tuple"),
        ('{"Q": [[null, 2], [0, 1]]}', "finite number, not None"),
        ('{"variable_ids": [0], "linear_terms": []}', "'variable_domain' is missing"),
        ("Q[0,1] = 2\nQ[1,1] = 3\n", "assignments"),
        ("a b\n(0 c\n", "line 2.*unbalanced bracket"),
        ("# offset=1\n# offset=2\na,b,1\n", "line 2.*offset"),
        ("5\n" + "1 2 3 4\n" * 4, "size 5 does not fit"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "never expanded"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<graphml>\n<graph>", "truncated.*line 2"),
        ("<graphml>" + "<a>" * 10_000, "truncated"),
        ("graph [\n node [ id 0 ]\n", "GML.*truncated"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_the_refusal_says_what_the_file_is(write, contents, message):
    with pytest.raises(ValueError, match=message):
        read_problem(write(contents))


BOMBS = {
    "xz": lambda: lzma.compress(bytes(2**20), preset=0) * 1000,
    "bzip2": lambda: bz2.compress(bytes(2**20)) * 1000,
    "empty streams": lambda: gzip.compress(b"") * 500_000,
    "npy shape": lambda: npy_header((10**6, 10**6)),
    "npy empty rows": lambda: npy_header((10**12, 0)),
    "npz": lambda: zipped(bytes(limits.MAX_BYTES + 1)),
    "sparse shape": lambda: sparse(shape=[10**12, 10**12]),
    "literal depth": lambda: "{(0, 1): " + "(" * 100_000,
    "literal values": lambda: "{(0, 1): [" + "1," * limits.MAX_VALUES + "1]}",
    "tuple rows": lambda: ("(" + "0," * 400_000 + ")\n") * 6,
    "GML depth": lambda: "graph [ " + "a [ " * 10_000,
    "GML nodes": lambda: "graph [ " + "node [ id 0 ] " * (limits.MAX_VARIABLES + 1) + "]",
    "GraphML elements": lambda: "<graphml>" + "<a/>" * 10**6,
    "GraphML namespace": lambda: f'<graphml xmlns="{"a" * 10**6}"><a/><b/></graphml>',
    "sparse6": lambda: ">>sparse6<<:~~~~~~~~",
    "LP": lambda: "Minimize\n" + "+x" * 4_000_000 + "\nEnd",
}


@pytest.mark.parametrize("bomb", BOMBS)
def test_a_bomb_is_over_a_limit(write, bomb):
    with pytest.raises(ValueError, match="over the limit"):
        read_problem(write(BOMBS[bomb]()))


def test_a_zip_member_is_unpacked_only_where_that_has_a_bound(write):
    with pytest.raises(ValueError, match="only deflate"):
        read_problem(write(zipped(b"", zipfile.ZIP_BZIP2)))


LABELS = st.recursive(
    st.integers() | st.text(max_size=8) | st.floats(allow_nan=False, allow_infinity=False),
    lambda labels: st.lists(labels, max_size=3).map(tuple),
    max_leaves=4,
)
LITERALS = st.recursive(
    LABELS | st.none() | st.booleans(),
    lambda values: st.lists(values, max_size=3) | st.dictionaries(LABELS, values, max_size=3),
    max_leaves=8,
)


@settings(max_examples=50)
@given(st.lists(LITERALS, max_size=3))
def test_a_printed_value_is_parsed_as_python_would(value):
    assert parse_literal(repr(value)) == ast.literal_eval(repr(value))


SEEDS = {path.name: path.read_bytes() for path in sorted(FIXTURES.iterdir())}
SEEDS |= {format: sample[0] for format, sample in WRITTEN_BY_LIBRARIES.items()}
SEEDS |= {"knapsack": KNAPSACK, "sparse": saved(scipy.sparse.save_npz, scipy.sparse.csr_array(Q))}
SEEDS |= {
    "ising": "h = {'a': 1.}\nJ = {('a', 'b'): np.float64(2)}",
    "index": ",0,1\n0,3,4\n1,4,5\n",
}
PIECES = [*"019 \n,;:=.-#'\"()[]{}<>\\a\0", "None", "null", "1e999", "[]", "{}", "()", '"Q"', "é"]


@pytest.mark.parametrize("name", SEEDS)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_random_damage_is_read_or_refused_and_never_crashes(write, name):
    rng, seed = random.Random(name), SEEDS[name]
    for _ in range(int(os.environ.get("OCTEMBED_FUZZ", 15))):
        data = bytearray(seed if isinstance(seed, bytes) else seed.encode())
        for _ in range(rng.randint(1, 3)):
            start, piece = rng.randrange(len(data) + 1), rng.choice(PIECES).encode()
            data[start : start + rng.choice([0, len(piece), len(piece), 7])] = piece
        path = write(bytes(data))
        for read in (read_problem, read_target, load_embedding):
            try:
                read(path)
            except ValueError as error:
                message = str(error)
                assert message.startswith(f"{path}: "), data
