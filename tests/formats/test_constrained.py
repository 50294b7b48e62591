"""LP and CQM files, against the best feasible point by brute force."""

import io
import struct
import zipfile

import dimod
import numpy as np
import pytest

from dwave_octembed import read_problem
from dwave_octembed.encoding.constrained import ConstrainedEncoding
from dwave_octembed.formats.problems import read_problem_file, read_problem_graph
from tests.encoding.models import all_points, random_cqm
from tests.formats.samples import cqm_bytes

KNAPSACK = """Maximize
 value: 3 a + 4 b + 2 n + 5 c + Constant
Subject To
 weight: 2 a + 3 b + 2 n + c <= 6
 a + b >= 1
Bounds
 0 <= n <= 3
 0 <= b <= 1
 c = 0
 Constant = 10
Binaries
 a c
Generals
 b n
End
"""


def small_model():
    (a, b), n = dimod.Binaries("ab"), dimod.Integer("n", upper_bound=3)
    model = dimod.CQM()
    model.set_objective(-3 * a - 4 * b - n + 2 * a * b + dimod.Spin("s") * a)
    model.add_constraint(2 * a + 3 * b + n <= 4)
    model.add_constraint(a + b + n >= 2)
    return model


def best(model):
    return dimod.ExactSolver().sample(model).first


def test_constraints_become_penalties(write):
    file = read_problem_file(write(KNAPSACK))
    assert (file.maximize, file.objective(best(file.model).energy)) == (True, 17)
    assert list(file.cqm.constraints) == ["weight", 1]


@pytest.mark.parametrize("soft", [False, True])
def test_the_lowest_energy_is_the_files_optimum(write, soft):
    for seed in range(100, 120):
        cqm = random_cqm(seed, soft)
        optimum = all_points(cqm).filter(lambda point: point.is_feasible).first.energy
        assert best(read_problem(write(cqm_bytes(cqm)))).energy == pytest.approx(optimum, abs=1e-6)


LINKED = " + ".join(f"x{i}" for i in range(12))
LINKS = "".join(f" x{i} - y <= 0\n" for i in range(12))


@pytest.mark.parametrize(
    ("text", "lowest"),
    [
        ("Minimize x - y\nSubject To\nBinary\n x y\nEnd", -1),
        ("Minimize\n obj: x - [ 4 x * y ] / 2\nSubject To\nBinaries\n x y\nEnd", -1),
        ("Minimize\n -[-4e+0 x*y + 2 x^2]/2\nBinaries\n x y\nEnd", -1),
        ("Min\n -x - y\nst\n c: x - [ x * y ] > 1\nBinaries\n x y\nEnd", -1),
        ("Min\n 100 a + 100 b\nst\n c1: 0.1 a + 0.1 b = 0.1\nBinary\n a b\nEnd", 100),
        (f"Max\n {LINKED}\nst\n{LINKS} y = 0\nBinary\n y {LINKED.replace('+', '')}\nEnd", 0),
        ("Min\n -inflow - 2nano\nst\n max: inflow + nano =< 1\nbin\n inflow nano\nend", -2),
        ("min\n n\nst\nbounds\n -3 <= n <= 4\nbin\ngen\n n\nsemi\nend", -3),
    ],
)
def test_lp_dialects(write, text, lowest):
    assert best(read_problem(write(text))).energy == pytest.approx(lowest)


def test_a_file_and_sample_cqm_have_the_same_interactions(write):
    text = "Min\n x\nst\n x + y + z = 1\n x - y + w = 1\nBinary\n x y z w\nEnd"
    file = read_problem_file(write(text))
    sampled = ConstrainedEncoding(file.cqm).to_bqm(np.array([1, 2]))
    assert set(map(frozenset, file.model.quadratic)) == set(map(frozenset, sampled.quadratic))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            "0.31830988618 a + 0.57721566490 b + 0.69314718056 c + 0.5 d <= 1.3",
            "'load' are too fine",
        ),
        ("3000001 a + 5000003 b + 7000001 c + 4000001 d <= 12000011", "too few digits"),
    ],
)
def test_a_model_that_no_qubo_holds_still_has_its_graph_and_its_cqm(write, row, message):
    path = write(f"Max\n 900 a + b + 1001 c + 5 d\nst\n load: {row}\nBinary\n a b c d\nEnd")
    with pytest.raises(ValueError, match=f"{message}.*sample_cqm"):
        read_problem(path)
    assert read_problem_graph(path).has_edge("a", "b")
    assert list(read_problem_file(path).cqm.constraints) == ["load"]


def test_a_cqm_file_gives_its_best_feasible_point_and_the_same_names_each_time(write):
    path = write(cqm_bytes(small_model()))
    feasible = dimod.ExactCQMSolver().sample_cqm(small_model()).filter(lambda s: s.is_feasible)
    model = read_problem(path)
    assert best(model).energy == feasible.first.energy
    assert model == read_problem(path)
    assert "slack_0" in model.variables
    with pytest.raises(ValueError, match="keeps its direction"):
        read_problem(path, maximize=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("End\n", "", "truncated"),
        (" Constant = 10\n", "", "'Constant' is continuous"),
        (" 0 <= n <= 3\n", "", "'n' needs .* an upper bound"),
        ("3 a", "3,5 a", "line 2.*decimal point"),
        ("3 a", "nan a", "finite"),
        ("a + b >= 1", "a + b >= 3", "infeasible"),
        ("a + b >= 1", "q: [ a * b + n ^ 2 ] <= 4", "'q' needs a penalty of higher order"),
        ("End", "SOS\n s1: S1:: a:1 b:2\nEnd", "line 15: the section 'SOS' is not read"),
        ("Bounds", "Lazy Constraints\n a + b <= 1\nBounds", "'Lazy Constraints' is not read"),
        ("End", "Semi-Continuous\n n\nEnd", "'Semi-Continuous' is not read"),
        ("a + b >= 1", "a = 1 -> b >= 1", "line 5.*indicator"),
        ("Subject To", "Minimize\n a\nSubject To", "a second objective section"),
        ("3 a", "3 a b", "line 2: expected a sign or a comparison after 'a'"),
        ("3 a", "3 bin", "rename the variable"),
        ("a + b >= 1", "weight: a + b >= 1", "'weight'"),
        ("a + b >= 1", "a + [", "cannot parse"),
    ],
)
def test_what_cannot_be_converted(write, old, new, message):
    with pytest.raises(ValueError, match=message):
        read_problem(write(KNAPSACK.replace(old, new)))


def test_names_with_subscripts(write):
    text = "Minimize\n 2 x[0,-1] + [ 4 x[0,-1] * y[0][1] ] / 2\nBinaries\n x[0,-1] y[0][1]\nEnd\n"
    expected = dimod.BQM({"x[0,-1]": 2}, {("x[0,-1]", "y[0][1]"): 2}, 0, "BINARY")
    assert read_problem(write(text)) == expected


def test_a_short_file_cannot_grow_into_a_huge_model(write):
    names = [f"x{i}" for i in range(3000)]
    text = f"Minimize\n x0\nSubject To\n {' + '.join(names)} = 1\nBinary\n {' '.join(names)}\nEnd"
    with pytest.raises(ValueError, match="interactions are over the limit"):
        read_problem(write(text))


@pytest.mark.parametrize(("section", "skip"), [(b"INDX", 8), (b"QUAD", 12)])
def test_an_index_out_of_range_never_reaches_dimod(write, section, skip):
    data = cqm_bytes(small_model())
    file = io.BytesIO(data[: data.index(b"PK\3\4")])
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(file, "a") as changed:
        for name in given.namelist():
            member = bytearray(given.read(name))
            if name == "objective":
                struct.pack_into("<i", member, member.index(section) + skip, 10**9)
            changed.writestr(name, member)
    with pytest.raises(ValueError, match="out of range"):
        read_problem(write(file.getvalue()))
