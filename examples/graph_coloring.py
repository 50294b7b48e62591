"""Give Australia's states and territories three colours, so that no neighbours share one."""

import dimod
import networkx as nx

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler

COLOURS = "red", "green", "blue"
borders = nx.Graph(
    {
        "SA": ["WA", "NT", "QLD", "NSW", "VIC"],
        "NT": ["WA", "QLD"],
        "NSW": ["QLD", "VIC", "ACT"],
        "TAS": [],
    }
)

bqm = dimod.BinaryQuadraticModel("BINARY")
for region in borders:
    bqm.update(dimod.generators.combinations([(region, colour) for colour in COLOURS], 1))
for first, second in borders.edges:
    for colour in COLOURS:
        bqm.add_quadratic((first, colour), (second, colour), 1)

chip = SimulatedChipSampler("pegasus:4")
sampler = OCTEmbeddingComposite(chip, embedding_parameters={"random_seed": 0})
best = sampler.sample(bqm, num_reads=100, seed=0).first

for (region, colour), chosen in best.sample.items():
    if chosen:
        print(f"{region}: {colour}")
print(f"penalty: {best.energy:g}")
