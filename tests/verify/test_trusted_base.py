"""The manual's list of the code that a user must trust is what the verifier imports."""

import re

import grimp
from support import ROOT

VERIFIER = "bounded.verify"


def lines_in(paths):
    return sum(len(path.read_text().splitlines()) for path in paths)


def test_the_list_and_its_size_follow_the_imports():
    graph = grimp.build_graph("bounded", "encoders", "solver_backends", cache_dir=None)
    modules = graph.find_descendants(VERIFIER) | graph.find_upstream_modules(VERIFIER, as_package=True)
    imported = {path for module in modules if (path := ROOT / f"{module.replace('.', '/')}.py").exists()}
    section = (ROOT / "docs/certificates.md").read_text().split("## What you must trust")[1].split("\n## ")[0]
    listed = set()
    for folder, files in re.findall(r"^\| `(\w+)/` \| ([^|]*) \|", section, re.MULTILINE):
        named = {ROOT / "bounded" / folder / name for name in re.findall(r"`(\w+\.py)`", files)}
        assert named <= imported
        paths = named or set((ROOT / "bounded" / folder).rglob("*.py"))
        assert paths & imported
        listed |= paths
    assert imported <= listed
    stated = int(re.search(r"about ([\d,]+) lines", section)[1].replace(",", ""))
    assert 0.9 < stated / lines_in(listed) < 1.1
