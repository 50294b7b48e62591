"""A sampler with a QPU's interface that needs no QPU."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields
from types import SimpleNamespace
from typing import Any, Literal

import dimod
import networkx as nx

from dwave_octembed._core.checks import check_number, warn_caller
from dwave_octembed.simulator.dynamics import DYNAMICS
from dwave_octembed.simulator.properties import ChipDescription
from dwave_octembed.simulator.request import Request, validate_anneal_schedule
from dwave_octembed.simulator.run import run

_LARGEST_NOISE = 1e6  # keeps every bias finite; a noise of 1 already drowns any model


class SimulatedChipSampler(dimod.Sampler, dimod.Structured):
    """A classical annealer with the graph, the properties and the keywords of a QPU.

    It stands in for ``DWaveSampler`` under any composite. It is no quantum computer, and its
    default dynamics is kinder to long chains than one.

    Args:
        target: A NetworkX graph; an iterable of pairs of qubits, in which ``(q, q)`` declares a
            qubit; a solver's properties; a name such as ``"pegasus:16"``; or the path of a file
            with properties or an edge list. Later changes to it do not reach the sampler.
        dynamics: ``"chains"`` is simulated annealing that also flips whole chains, and gives the
            best answers. ``"qubits"`` flips one qubit at a time. ``"rotor"`` rehearses for a QPU:
            it scales the model into the chip's ranges, and anneals spin vectors at a fixed
            temperature.
        noise: The standard deviation of the error on each bias, after the model is scaled into
            the chip's ranges. It is drawn once a call. A QPU's is about 0.01 to 0.025.

    Raises:
        TypeError: If the target is none of these.
        ValueError: If it is empty or malformed, or another argument is out of range.

    Example:
        >>> chip = SimulatedChipSampler("chimera:2")
        >>> chip.properties["topology"], chip.edgelist[:2]
        ({'type': 'chimera', 'shape': [2, 2, 4]}, [(0, 4), (0, 5)])
        >>> float(chip.sample_ising({0: 1}, {(0, 4): -1}, num_reads=10, seed=0).first.energy)
        -2.0
    """

    def __init__(
        self,
        target: Any,
        *,
        dynamics: Literal["chains", "qubits", "rotor"] = "chains",
        noise: float = 0,
    ) -> None:
        if not isinstance(dynamics, str) or dynamics not in DYNAMICS:
            raise ValueError(f"dynamics must be one of {', '.join(DYNAMICS)}, not {dynamics!r}")
        check_number("noise", noise, 0, _LARGEST_NOISE)
        self._dynamics, self._noise = DYNAMICS[dynamics], float(noise)
        self._chip = ChipDescription(target)
        self._chip.properties.update(
            dynamics=dynamics,
            noise=self._noise,
            beta_schedule_options=("linear", "geometric", "custom"),
        )
        unused = self._dynamics.unused_keywords
        self._parameters: dict[str, Any] = {
            field.name: ["beta_schedule_options"] if field.name == "beta_schedule_type" else []
            for field in fields(Request)
            if field.name not in unused
        }

    @property
    def nodelist(self) -> list[Hashable]:
        """The qubits, sorted if their labels can be."""
        return self._chip.qubits

    @property
    def edgelist(self) -> list[tuple[Hashable, Hashable]]:
        """The couplers, each once, sorted likewise."""
        return self._chip.couplers

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of :meth:`sample`."""
        return self._parameters

    @property
    def properties(self) -> dict[str, Any]:
        """A QPU's properties, and this sampler's ``dynamics`` and ``noise``."""
        return self._chip.properties

    @property
    def solver(self) -> SimpleNamespace:
        """What scripts read from a QPU's solver: its name, its properties and its graph."""
        couplers = set(self.edgelist)
        return SimpleNamespace(
            id=self.properties["chip_id"],
            name=self.properties["chip_id"],
            properties=self.properties,
            num_qubits=self.properties["num_qubits"],
            num_active_qubits=len(self.nodelist),
            nodes=set(self.nodelist),
            edges=couplers | {(q, p) for p, q in couplers},
            undirected_edges=couplers,
        )

    def to_networkx_graph(self) -> nx.Graph:
        """Return a new graph of the chip, with the attributes that Ocean's functions read."""
        return self._chip.graph()

    def validate_anneal_schedule(self, anneal_schedule: list[Sequence[float]]) -> None:
        """Raise an error if a QPU with these properties would refuse the schedule."""
        validate_anneal_schedule(anneal_schedule, self.properties)

    @dimod.bqm_structured
    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        annealing_time: float | None = None,
        seed: int | None = None,
        initial_state: Mapping[Hashable, int] | Sequence[int] | None = None,
        auto_scale: bool = True,
        answer_mode: Literal["raw", "histogram"] = "raw",
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Anneal a model whose variables are qubits and whose interactions are couplers.

        Args:
            bqm: The model.
            num_reads: How many samples to draw. By default one, or one for each initial state.
            num_sweeps: The length of a read of 20 microseconds; 1,000 by default.
            annealing_time: In microseconds. The sweeps grow in proportion.
            seed: Repeats the samples, and the noise.
            initial_state: Each qubit's value at the start of every read, as a mapping or as a
                QPU's list. Embedding composites translate it from the problem's variables.
            auto_scale: Whether to scale the model into the chip's ranges. Without it, ``"rotor"``
                refuses a bias that is out of range.
            answer_mode: ``"histogram"`` merges equal samples, and sorts them by energy.
            **parameters: The other keywords of a QPU and of ``SimulatedAnnealingSampler``, as
                :attr:`parameters` lists them. Any other gives dimod's warning.

        Raises:
            dimod.exceptions.BinaryQuadraticModelStructureError: If the model does not fit.
            ValueError: If a keyword or a bias is out of range.
        """
        keywords: dict[str, Any] = self.remove_unknown_kwargs(**parameters) | {
            "num_reads": num_reads,
            "num_sweeps": num_sweeps,
            "annealing_time": annealing_time,
            "seed": seed,
            "initial_state": initial_state,
            "auto_scale": auto_scale,
            "answer_mode": answer_mode,
        }
        request = Request(**{name: value for name, value in keywords.items() if value is not None})
        request.check(self.properties)
        for name in request.unsimulated:
            warn_caller(f"SimulatedChipSampler does not simulate {name}, and ignores it")
        return run(bqm, request, self._chip, self._dynamics, self._noise)

    def sample_ising(self, h: Any, J: Any, **parameters: Any) -> dimod.SampleSet:
        """Anneal an Ising model. As on a QPU, a list ``h`` may have zeros for missing qubits."""
        if isinstance(h, list):
            h = {qubit: bias for qubit, bias in enumerate(h) if bias or qubit in self.adjacency}
        return super().sample_ising(h, J, **parameters)
