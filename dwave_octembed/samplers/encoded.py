"""Constrained and higher-order models for any sampler of QUBOs: encode, sample, decode."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import dimod
import numpy as np

from dwave_octembed.encoding.constrained import ConstrainedEncoding
from dwave_octembed.encoding.polynomial import PolynomialEncoding, encode_polynomial
from dwave_octembed.encoding.rehearsal import Rehearsal, anneal_without_chains
from dwave_octembed.encoding.weights import given_weights, rehearsed_weights
from dwave_octembed.samplers.child import BY_QUBIT


@dimod.PolySampler.register
class EncodedSampling:
    """Builds ``sample_cqm`` and the methods of ``dimod.PolySampler`` on a ``sample``."""

    sample: Callable[..., dimod.SampleSet]
    target_structure: Any
    _weight_margin = 1.0  # the factor on the rehearsed weights

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        *,
        penalty: float | Mapping[Hashable, float] | None = None,
        **keywords: Any,
    ) -> dimod.SampleSet:
        """Turn a model's constraints into penalties, sample it, and judge the samples.

        A brief classical rehearsal finds each constraint's weight. Its reads are thrown away.

        Args:
            cqm: A model in binary, spin and bounded integer variables.
            penalty: The weight of every hard constraint, or of some by label. Breaking a
                constraint costs at least its weight.
            **keywords: For ``sample``. An ``initial_state`` is in the model's own variables, and
                so are mappings for ``flux_biases`` and ``anneal_offsets``.

        Returns:
            What ``dimod.SampleSet.from_samples_cqm`` gives: the objective as the energy, with
            ``is_feasible`` and ``is_satisfied``. In ``info["encoding"]``, ``weights`` and
            ``broken`` (the share of reads) follow ``info["constraint_labels"]``. It also has the
            QUBO's ``added_variables``, ``num_variables`` and ``num_interactions``.

        Raises:
            ValueError: If a variable or a constraint cannot be encoded, or a constraint can never
                hold. The message names it.

        Example:
            >>> from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler
            >>> x, y, z = dimod.Binaries("xyz")
            >>> cqm = dimod.ConstrainedQuadraticModel()
            >>> cqm.set_objective(-4 * x - 5 * y - 3 * z)
            >>> _ = cqm.add_constraint(2 * x + 3 * y + 2 * z <= 4)
            >>> sampler = OCTEmbeddingComposite(SimulatedChipSampler("pegasus:2"))
            >>> samples = sampler.sample_cqm(cqm, num_reads=20, seed=0)
            >>> float(samples.filter(lambda read: read.is_feasible).first.energy)
            -7.0
        """
        _check_type("cqm", cqm, dimod.ConstrainedQuadraticModel)
        encoding = ConstrainedEncoding(cqm)
        weights, multipliers = given_weights(encoding, penalty), None
        keywords = _with_encoded_start(keywords, encoding)
        for name in BY_QUBIT:
            if hasattr(keywords.get(name), "keys"):
                keywords[name] = encoding.spread(dict(keywords[name]))
        bqm, is_reused = encoding.to_bqm(np.nan_to_num(weights, nan=1)), True
        if not bqm.num_variables:
            weights = np.nan_to_num(weights)
        elif np.isnan(weights).any():
            rehearsal, is_reused = self._rehearsal(bqm, keywords)
            found, multipliers = rehearsed_weights(encoding, weights, rehearsal)
            weights = np.where(np.isnan(weights), self._weight_margin * found, weights)
            bqm = encoding.to_bqm(weights, multipliers)

        def decode(reads: dimod.SampleSet) -> dimod.SampleSet:
            samples = dimod.SampleSet.from_samples_cqm(
                encoding.decode(reads), cqm, **_extras(reads)
            )
            counts = samples.record.num_occurrences
            broken = counts @ ~samples.record.is_satisfied / max(1, counts.sum())
            report = {"weights": weights.tolist(), "broken": broken.tolist()}
            samples.info["encoding"] = report | _sizes(bqm, encoding)
            if not is_reused and "embedding_context" in samples.info:
                samples.info["embedding_context"]["reused"] = False  # the rehearsal searched
            return samples

        return self._sample_decoded(bqm, keywords, decode)

    def sample_poly(self, polynomial: dimod.BinaryPolynomial, **keywords: Any) -> dimod.SampleSet:
        """Reduce a polynomial to a QUBO exactly, sample that, and return the polynomial's samples.

        Args:
            polynomial: Of any degree, in binary or spin variables.
            **keywords: For ``sample``. An ``initial_state`` is in the polynomial's own variables.

        Returns:
            Samples with the polynomial's variables and energies. ``info["encoding"]`` has the
            ``reduction``, and the QUBO's ``added_variables``, ``num_variables`` and
            ``num_interactions``.

        Example:
            >>> from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler
            >>> sampler = OCTEmbeddingComposite(SimulatedChipSampler("pegasus:2"))
            >>> polynomial = dimod.BinaryPolynomial({"abc": 1, "bcd": -2, "a": 1}, "SPIN")
            >>> float(sampler.sample_poly(polynomial, num_reads=20, seed=0).first.energy)
            -4.0
        """
        _check_type("polynomial", polynomial, dimod.BinaryPolynomial)
        encoding = encode_polynomial(polynomial, len(self.target_structure[0]))

        def decode(reads: dimod.SampleSet) -> dimod.SampleSet:
            values = encoding.decode(reads)
            samples = dimod.SampleSet.from_samples(
                values, polynomial.vartype, polynomial.energies(values), **_extras(reads)
            )
            report = {"reduction": encoding.reduction}
            samples.info["encoding"] = report | _sizes(encoding.bqm, encoding)
            return samples

        return self._sample_decoded(encoding.bqm, _with_encoded_start(keywords, encoding), decode)

    def sample_hising(
        self, h: Mapping[Hashable, float], J: Mapping[Any, float], **keywords: Any
    ) -> dimod.SampleSet:
        """Do as :meth:`sample_poly`, for biases on spins and on tuples of any number of them."""
        return self.sample_poly(dimod.BinaryPolynomial.from_hising(h, J), **keywords)

    def sample_hubo(self, H: Mapping[Any, float], **keywords: Any) -> dimod.SampleSet:
        """Do as :meth:`sample_poly`, for biases on tuples of any number of binary variables."""
        return self.sample_poly(dimod.BinaryPolynomial.from_hubo(H), **keywords)

    def _rehearsal(self, bqm: dimod.BQM, keywords: Mapping[str, Any]) -> tuple[Rehearsal, bool]:
        """Return a classical stand-in for ``sample``, and whether it needed no search for chains.

        It serves all models with this one's interactions.
        """
        return anneal_without_chains, True

    def _sample_decoded(
        self,
        bqm: dimod.BQM,
        keywords: Mapping[str, Any],
        decode: Callable[[dimod.SampleSet], dimod.SampleSet],
    ) -> dimod.SampleSet:
        try:
            reads = self.sample(bqm, **keywords)
        except Exception as error:
            if isinstance(carried := getattr(error, "samples", None), dimod.SampleSet):
                error.samples = decode(carried)  # type: ignore[attr-defined]
            raise
        samples = dimod.SampleSet.from_future(reads, decode)  # which passes on wait_id
        samples.resolve()
        return samples


def _check_type(name: str, model: Any, kind: type) -> None:
    if not isinstance(model, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not {type(model).__name__}")


def _with_encoded_start(
    keywords: dict[str, Any], encoding: ConstrainedEncoding | PolynomialEncoding
) -> dict[str, Any]:
    start = keywords.get("initial_state")
    return keywords if start is None else keywords | {"initial_state": encoding.encode(start)}


def _extras(reads: dimod.SampleSet) -> dict[str, Any]:
    """Return what the decoded samples keep of the QUBO's."""
    vectors = {name: vector for name, vector in reads.data_vectors.items() if name != "energy"}
    return vectors | {"info": dict(reads.info)}


def _sizes(
    bqm: dimod.BinaryQuadraticModel, encoding: ConstrainedEncoding | PolynomialEncoding
) -> dict[str, Any]:
    return {
        "added_variables": encoding.added,
        "num_variables": bqm.num_variables,
        "num_interactions": bqm.num_interactions,
    }
