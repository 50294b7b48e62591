"""The parts of the simulated chip: a QPU's properties and keywords, and three ways to anneal."""
