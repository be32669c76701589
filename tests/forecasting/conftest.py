import pytest

from epilib.datasets import pinned


@pytest.fixture(scope="session")
def year():
    return pinned.johns_hopkins()[:"2020-12-31"]
