import pytest

import hubroute as hr


@pytest.fixture
def read(tmp_path):
    def read(text, written_as="utf-8", **options):
        (tmp_path / "in.csv").write_bytes(text.encode(written_as))
        return hr.read_network(tmp_path / "in.csv", **options)

    return read
