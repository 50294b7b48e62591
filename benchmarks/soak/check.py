"""Judge a call by Ocean's verifier and by sets, with none of the package's own checks."""

from typing import Literal

import minorminer
from dwave.embedding import is_valid_embedding, verify_embedding

from benchmarks.soak.cases import Case, Chains
from dwave_octembed import ConstraintError, find_embedding

Verdict = Literal["embedded", "not found", "refused"]


def run_case(case: Case) -> Verdict:
    """Make the call and return how it ended. Any exception from here is a fault."""
    try:
        chains = find_embedding(*case.arguments, **case.keywords)
    except ConstraintError:
        if case.is_feasible or not any(name.endswith("_chains") for name in case.keywords):
            raise
        return "refused"
    if case.keywords.get("return_overlap"):
        chains, is_valid = chains
        if not is_valid:
            return "not found"
    elif chains == {}:
        return "not found"
    verify_embedding(chains, case.problem, case.target)
    if missed := missed_demands(chains, case):
        raise AssertionError("; ".join(missed))
    return "embedded"


def missed_demands(chains: Chains, case: Case) -> list[str]:
    """Return each way in which a valid embedding is not what the call asked for."""
    keywords, missed = case.keywords, []
    fixed = keywords.get("fixed_chains", {})
    if set(chains) != set(case.problem):
        missed.append("the keys are not the variables")
    for v, chain in chains.items():
        held = set(chain)
        allowed = keywords.get("restrict_chains", {}).get(v)
        groups = keywords.get("suspend_chains", {}).get(v, ())
        faults = {
            "repeats a qubit": len(held) < len(chain),
            "is too long": len(chain) > keywords.get("max_chain_length", len(chain)),
            "is not as fixed": v in fixed and held != set(fixed[v]),
            "leaves its region": v not in fixed and allowed and not held <= set(allowed),
            "misses a group": any(map(held.isdisjoint, groups)),
        }
        missed += [f"the chain of {v!r} {fault}" for fault, found in faults.items() if found]
    return missed


def minorminer_chains(case: Case) -> Chains:
    """Return minorminer's embedding if it is valid and keeps the constraints, or else nothing."""
    keywords = dict(case.keywords)
    # A hint on a fixed qubit can crash it.
    fixed = {q for chain in keywords.get("fixed_chains", {}).values() for q in chain}
    hints = keywords.get("initial_chains", {})
    keywords["initial_chains"] = {v: [q for q in hints[v] if q not in fixed] for v in hints}
    try:
        chains = minorminer.find_embedding(case.problem, case.target, **keywords)
    except RuntimeError:  # it found no first placement
        return {}
    is_valid = chains and is_valid_embedding(chains, case.problem, case.target)
    return chains if is_valid and not missed_demands(chains, case) else {}
