"""Register the embedder with the ember-qc benchmark suite (``pip install ember-qc``).

Run this file for one benchmark. For the ``ember`` command, copy it into the folder that
``ember algos dir`` prints.
"""

from time import perf_counter
from typing import Any

import networkx as nx
from dwave.graphs import pegasus_graph
from ember_qc.registry import EmbeddingAlgorithm, register_algorithm

import dwave_octembed


@register_algorithm("octembed")
class OCTEmbedAlgorithm(EmbeddingAlgorithm):
    """The default search of dwave_octembed."""

    @property
    def version(self) -> str:
        return dwave_octembed.__version__

    def embed(
        self, source_graph: nx.Graph, target_graph: nx.Graph, timeout: float = 60.0, **kwargs: Any
    ) -> dict[str, Any]:
        began = perf_counter()
        result = dwave_octembed.embed(
            source_graph,
            target_graph,
            timeout=timeout,
            random_seed=kwargs.get("seed"),
            effort=kwargs.get("effort"),
        )
        report = {"embedding": result.chains, "time": perf_counter() - began}
        if result.failure:
            status = "TIMEOUT" if result.failure.kind == "timeout" else "FAILURE"
            report.update(status=status, error=result.failure.message)
        return report


if __name__ == "__main__":
    # ember-qc loads plug-ins while it is itself being imported, before it has this function.
    from ember_qc.benchmark import benchmark_one

    run = benchmark_one(nx.complete_graph(20), pegasus_graph(4), "octembed", seed=0)
    print(f"{run.status}: {run.total_qubits_used} qubits, longest chain {run.max_chain_length}")
