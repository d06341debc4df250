import pytest

import gsgraph


@pytest.fixture
def build(tmp_path, monkeypatch):
    """The instance of a file `first`, beside which there is a file `second`."""
    monkeypatch.chdir(tmp_path)

    def build(content, second="", **options):
        for name, text in ("first", content), ("second", second):
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return gsgraph.build("first", **options)

    return build
