from tests.cli.conftest import hill, in_a_folder

__all__ = ["hill", "in_a_folder"]
