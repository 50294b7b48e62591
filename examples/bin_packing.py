"""Pack parcels into as few vans as possible, as a model with constraints."""

import dimod

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler

PARCELS = {"a": 7, "b": 6, "c": 5, "d": 4, "e": 4, "f": 3, "g": 3}
VANS, CAPACITY = range(4), 12

cqm = dimod.ConstrainedQuadraticModel()
is_used = [dimod.Binary(f"van {van}") for van in VANS]
cqm.set_objective(sum(is_used))
for parcel in PARCELS:
    cqm.add_discrete([(parcel, van) for van in VANS], label=f"one van for {parcel}")
for van in VANS:
    load = sum(size * dimod.Binary((parcel, van)) for parcel, size in PARCELS.items())
    cqm.add_constraint(load - CAPACITY * is_used[van] <= 0, label=f"room in van {van}")

chip = SimulatedChipSampler("pegasus:6")
sampler = OCTEmbeddingComposite(chip, embedding_parameters={"random_seed": 0})
samples = sampler.sample_cqm(cqm, num_reads=100, seed=0)

feasible = samples.filter(lambda read: read.is_feasible)
print(f"feasible reads: {len(feasible)} of {len(samples)}")
print(f"vans: {feasible.first.energy:.0f}")
for van in VANS:
    if inside := [parcel for parcel in PARCELS if feasible.first.sample[parcel, van]]:
        print(f"van {van} takes {' '.join(inside)}")
