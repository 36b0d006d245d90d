import signal

import pytest
from hypothesis import HealthCheck, settings

import graphtomo

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=300, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """No test's output should depend on which test was the first to need a loop."""
    graphtomo.compile_loops()
    # A shell starts a background job deaf to Ctrl-C, which some tests send.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a scratch file, and returns its path."""

    def save(content, name="data.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
