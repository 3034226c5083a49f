import pytest
from support import cli


@pytest.fixture
def report(opened, tmp_path):
    def of(*arguments, width=1200):
        assert cli("synth", *arguments, "--jobs", 1, "-o", tmp_path / "report.html").code == 0
        return opened(tmp_path / "report.html", width)

    return of
