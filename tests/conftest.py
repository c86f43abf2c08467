import pytest

from expsolve.base._team import set_grain


@pytest.fixture
def fine_grain():
    """Threads share even the least work."""
    before = set_grain(0.01)
    yield
    set_grain(before)
