import os
from pathlib import Path

import pytest
from hypothesis import settings

# Seeded, and without a deadline because a first call may compile.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real chips and published problems, which is not part of the project."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("OCTEMBED_DATA", beside_checkout))
    if not folder.is_dir():
        pytest.skip("no external data: set OCTEMBED_DATA")
    return folder
