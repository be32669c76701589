import pytest


@pytest.fixture
def table(tmp_path):
    """Write a header and rows of cells as a comma-separated file."""

    def write(header, rows, name="table.csv"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write
