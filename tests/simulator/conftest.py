import pytest
from dwave.graphs import pegasus_graph

from dwave_octembed import SimulatedChipSampler
from tests.graphs import with_faults


@pytest.fixture(scope="session")
def chip():
    return SimulatedChipSampler(with_faults(pegasus_graph(3), qubits=0.03, couplers=0.02))
