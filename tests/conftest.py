import os
import time

import pytest

pytest.register_assert_rewrite("support", "oracles")
os.environ["BOUNDED_DEBUG"] = "1"  # a defect must show as a traceback, not as a message


@pytest.fixture(autouse=True)
def _runs_start_now(monkeypatch):
    """The command counts its time-out from its own start, which in a test process is long ago."""
    import bounded.cli

    monkeypatch.setattr(bounded.cli, "STARTED", time.monotonic())


@pytest.fixture(autouse=True)
def _as_inside_an_entry_point():
    """Tests call inner functions directly."""
    from bounded.base.limits import deep_recursion

    with deep_recursion():
        yield
