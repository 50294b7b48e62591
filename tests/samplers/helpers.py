"""Models and a counting embedder for the composites' tests."""

import dimod

from dwave_octembed import find_embedding


class Counting:
    """Our embedder, which notes the keywords of each call and can fail its first calls."""

    def __init__(self, failures=0):
        self.calls, self.failures = [], failures

    def __call__(self, S, T, **keywords):
        self.calls.append(keywords)
        if len(self.calls) <= self.failures:
            return {}
        return find_embedding(S, T, **{"random_seed": 0, **keywords})


def clique(size, vartype="SPIN", seed=0):
    """A complete model with random biases."""
    return dimod.generators.uniform(size, vartype, low=-1, high=1, seed=seed)


def context(sampler, bqm, **parameters):
    return sampler.sample(bqm, return_embedding=True, **parameters).info["embedding_context"]
