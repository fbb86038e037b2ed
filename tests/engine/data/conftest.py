import pytest

import lagp_engine as lg


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """`read(text or bytes, **options)`: the table in a file whose extension says nothing."""
    path = tmp_path_factory.mktemp("tables") / "table.dat"

    def read_content(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lg.read_table(path, **options)

    return read_content
