from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner

from dwave_octembed.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a folder that holds k6.txt, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.complete_graph(6), Path("k6.txt"), data=False)

    def run(line, status=0):
        result = CliRunner().invoke(main, line, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
