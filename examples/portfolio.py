"""Choose 30 of 60 assets: embed a dense portfolio QUBO into Pegasus 16 and sample it offline."""

import dimod
import numpy as np
from dwave.samplers import SteepestDescentSolver

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler

ASSETS, BUDGET, RISK_AVERSION, PENALTY = 60, 30, 0.5, 0.005


def portfolio_qubo() -> dimod.BinaryQuadraticModel:
    """Risk minus return on a made-up market, plus a penalty for missing the budget."""
    rng = np.random.default_rng(1)
    returns = rng.normal(0.08, 0.1, ASSETS)
    exposures = rng.normal(0, 0.1, (ASSETS, 4))
    covariance = exposures @ exposures.T + np.diag(rng.uniform(0.01, 0.04, ASSETS))
    # Under a fixed budget, shifting all returns keeps the best portfolio. With the median asset
    # worth nothing, a small penalty is enough, and a large one would drown the objective.
    excess = returns - np.median(returns - RISK_AVERSION * covariance.diagonal())
    bqm = dimod.BinaryQuadraticModel(-excess, RISK_AVERSION * covariance, 0, "BINARY")
    bqm.add_linear_equality_constraint([(asset, 1) for asset in range(ASSETS)], PENALTY, -BUDGET)
    return bqm


def main() -> None:
    bqm = portfolio_qubo()
    chip = SimulatedChipSampler("pegasus:16")
    samples = OCTEmbeddingComposite(chip).sample(
        bqm,
        embedding_parameters={"random_seed": 0},
        num_reads=100,
        seed=0,
        return_embedding=True,
    )
    # A QPU's samples are often a few flips from better ones, so it pays to finish classically.
    best = SteepestDescentSolver().sample(bqm, initial_states=samples).first

    report = samples.info["embedding_context"]
    print(f"problem: {bqm.num_variables} assets, {bqm.num_interactions} interactions")
    print(f"qubits: {report['num_qubits']} of {len(chip.nodelist)}")
    print(f"longest chain: {report['max_chain_length']}")
    print(f"embedding time: {report['timing']['search']:.2f} s")
    # The budget pulls all of a chain's neighbours one way, so the rehearsal finds Ocean's too weak.
    ratio = report["strength"]["ratio"]
    print(f"chain strength: {report['chain_strength']:.3f}, {ratio:.1f} times Ocean's")
    print(f"broken chains: {samples.record.chain_break_fraction.mean():.1%}")
    print(f"best energy: {best.energy:.3f} ({samples.first.energy:.3f} before steepest descent)")
    print(f"assets held: {sum(best.sample.values())} (budget {BUDGET})")


if __name__ == "__main__":
    main()
