import pytest

from tests.claims.hearings import model_text


@pytest.fixture
def model(tmp_path):
    """Writes a model file."""

    def write(*parts):
        path = tmp_path / "model.toml"
        path.write_text(model_text(*parts))
        return path

    return write
