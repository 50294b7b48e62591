"""Satisfy a 3-SAT formula, as a cubic polynomial that counts its broken clauses."""

import itertools
import math
from collections import Counter

import numpy as np

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler

VARIABLES, CLAUSES = 20, 70

# A clause maps each of its spins to the value that satisfies it.
rng = np.random.default_rng(0)
clauses = [
    {int(v): int(rng.choice([-1, 1])) for v in rng.choice(VARIABLES, 3, replace=False)}
    for _ in range(CLAUSES)
]

# It is broken where the product of (1 - value * spin) / 2 over its spins is 1.
terms = Counter()
for clause, degree in itertools.product(clauses, range(4)):
    for spins in itertools.combinations(sorted(clause), degree):
        terms[spins] += math.prod(-clause[v] for v in spins) / 8

chip = SimulatedChipSampler("pegasus:6")
sampler = OCTEmbeddingComposite(chip, embedding_parameters={"random_seed": 0})
samples = sampler.sample_hising({}, terms, num_reads=50, seed=0)

print(f"added variables: {len(samples.info['encoding']['added_variables'])}")
print(f"broken clauses: {samples.first.energy:.0f}")
print("true:", *(v for v, spin in samples.first.sample.items() if spin == 1))
