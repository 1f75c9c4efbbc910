import pytest


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Saves text or bytes under a name. It lasts a session, so that property tests can use it."""
    folder = tmp_path_factory.mktemp("formats")

    def save(name, content):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
