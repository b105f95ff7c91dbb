from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

REAL_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keeps jobs and profiles out of the user's own folder."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("PLOTTERD_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def real_data():
    """A folder of third-party files that is kept beside the checkout."""
    if not REAL_DATA.is_dir():
        pytest.skip("the folder of real data files is not beside this checkout")
    return REAL_DATA
