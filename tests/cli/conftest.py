import pytest

from tests.commands import save_hill


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def hill(tmp_path):
    return save_hill(tmp_path / "hill.npz")
