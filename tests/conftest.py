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
