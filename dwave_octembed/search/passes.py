"""The passes that routes are made of, each with its settings and its share of the effort."""

from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.context import Context
from dwave_octembed.search.engine import Needs, Pass
from dwave_octembed.solvers.qubits.polish import Polish
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.subgraph.sublattice import StretchSublattice
from dwave_octembed.solvers.swaps.annealer import FINDING, SHORTENING, SwapAnneal
from dwave_octembed.solvers.wires.annealer import WireAnneal, WireSchedule

_BENDABLE_LENGTH = 2.5  # the mean chain length up to which a full polish pays
_STRAIGHT_LENGTH = 4  # and from which it only trims the ends
_TRIM = 0.03  # the effort for that
_BUSY = 2  # the interactions per qubit from which trimming saves about one qubit in a thousand
_AFTER_WIRES = 0.75  # the effort of a polish that follows the wire annealer
_FEW_CONFLICTS = 0.05  # per variable
_ROUTINGS = 4  # of the hubs
BRIEF = 0.1  # the effort for chains that are nearly right


def _polish_share(chains: ChainEmbedding) -> float:
    """Return the share of a full polish that pays: long straight chains leave it little to find."""
    return (
        _AFTER_WIRES * min(1, _BENDABLE_LENGTH * chains.problem.num_nodes / chains.num_qubits) ** 3
    )


def _dense_polish_share(chains: ChainEmbedding) -> float:
    """Return no effort for long chains whose qubits are all busy, which spares a compilation."""
    problem, num_qubits = chains.problem, chains.num_qubits
    if num_qubits > _STRAIGHT_LENGTH * problem.num_nodes and problem.num_edges > _BUSY * num_qubits:
        return 0
    return max(_polish_share(chains), _TRIM)


def _if_nearly_valid(chains: ChainEmbedding) -> float:
    """Return an effort for the last few conflicts, which the router would clear by detours."""
    return 1 if chains.num_conflicts <= _FEW_CONFLICTS * chains.problem.num_nodes + 2 else 0


ANNEAL_HOT = Pass(
    WireAnneal(WireSchedule(temperature=2.3, final_temperature=0.15, penalty=(8, 30)))
)
ANNEAL_COOL = Pass(WireAnneal(WireSchedule(temperature=1.0)))
ANNEAL_GENTLY = Pass(WireAnneal(WireSchedule(temperature=0.3)), effort=BRIEF)
REHEAT = Pass(
    WireAnneal(WireSchedule(temperature=0.8, history_step=5, pull=0.5)),
    Needs.CONFLICTS,
    _if_nearly_valid,
)
MELT = Pass(  # a sparse problem jams in the middle of the chip, and heat spreads it out
    WireAnneal(WireSchedule(temperature=12, penalty=(150, 250), history_step=2, pull=5)),
    Needs.CONFLICTS,
    _if_nearly_valid,
)


def _swap_if_short(chains: ChainEmbedding) -> float:
    """Return no effort unless most chains are single qubits, which are the ones that swap."""
    return float(2 * sum(len(chain) == 1 for chain in chains.chains) > len(chains.chains))


def route_hubs(embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
    """Return the best of a few repairs. Each is quick, and an unlucky one wrecks the layout."""
    routed = (Repair()(embedding, context) for _ in range(_ROUTINGS))
    return min(routed, key=lambda chains: rank(chains, context))


REPAIR = Pass(Repair(), Needs.CONFLICTS)
POLISH = Pass(Polish(temperature=0.75), Needs.VALID, _polish_share)
DENSE_POLISH = Pass(Polish(temperature=0.4), Needs.VALID, _dense_polish_share)
HOT_POLISH = Pass(Polish(temperature=1.2), Needs.VALID, 1.5)
BRIEF_POLISH = Pass(Polish(), Needs.VALID, BRIEF)
GENTLE_POLISH = Pass(Polish(temperature=0.15), Needs.VALID, BRIEF)
STRETCH = Pass(StretchSublattice(spacing=2), Needs.CONFLICTS)
STRETCH_FULLY = Pass(StretchSublattice(spacing=1), Needs.CONFLICTS)
SWAP = Pass(SwapAnneal(FINDING, sweeps=2000), Needs.CONFLICTS)
FIND_BY_SWAPS = Pass(SwapAnneal(FINDING, sweeps=2000))
SETTLE_BY_SWAPS = Pass(SwapAnneal(SHORTENING))
SHORTEN_BY_SWAPS = Pass(SwapAnneal(SHORTENING), Needs.VALID, _swap_if_short)
ROUTE_HUBS = Pass(route_hubs, Needs.CONFLICTS)
HALF_POLISH = Pass(Polish(), Needs.VALID, 0.5)  # the router has done half the work
ROUTE_AFRESH = Pass(Repair()), SWAP, HALF_POLISH
ANNEAL_TRIANGLE = (
    Pass(WireAnneal(WireSchedule(temperature=1.6, history_step=3, pull=0.5))),
    REHEAT,
    REPAIR,
    DENSE_POLISH,
)
