"""Runs the commands of the README and the manual, and installs the package as users do."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, output_of, program

from bounded.cli import COMMANDS

BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
OPTION = re.compile(r"(?<=`)--[a-z][\w-]*")  # at the start of a piece of code, so not that of another command
PAGES = [
    page for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))) if "```console" in page.read_text()
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, tmp_path):
    """A block after "`name`:" is saved under that name. In a console block, `...` stands for anything."""
    program("cc"), program("dot")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts/run").symlink_to(Path(sys.executable).with_name("bounded"))
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for name, language, body in BLOCK.findall(page.read_text()):
        if name and language != "console":
            (tmp_path / name).write_text(body)
        for entry in re.split(r"(?m)^\$ ", body)[1:] if language == "console" else ():
            command, _, shown = entry.partition("\n")
            printed = output_of(
                "bash", "-c", command, cwd=tmp_path, env=environment, codes=[1 if "# exit 1" in command else 0]
            )
            assert re.fullmatch(
                ".*".join(re.escape(piece.strip()) for piece in shown.split("...")), printed.strip(), re.DOTALL
            ), printed


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(way, tmp_path):
    source, pip = tmp_path / "source", [sys.executable, "-m", "pip", "--quiet"]
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "benchmark-results")
    )
    if way == "wheel":
        output_of(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
        package = next(tmp_path.glob("*.whl"))
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test"],
        ):
            output_of(program("git"), *step, cwd=source)
        package = f"git+{source.as_uri()}"
    output_of(*pip, "install", "--no-deps", "--target", tmp_path / "site", package)
    shutil.rmtree(source)
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    homes = output_of(
        sys.executable, "-c", "import bounded, encoders, solver_backends as s; print(bounded, encoders, s)", **there
    )
    assert homes.count(str(tmp_path / "site")) == 3
    assert (tmp_path / "site/bounded/py.typed").exists()
    assert "minimal" in output_of(
        tmp_path / "site/bin/bounded", "synth", ROOT / "examples/detour.game", "--goal", "strong", "-o", "x.c", **there
    )


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "completion"])
def test_the_commands_page_has_the_options_of_the_help(name):
    _, *parts = re.split(r"(?m)^## (.*)\n", (ROOT / "docs/commands.md").read_text())
    sections = {title: re.sub(r"(?s)```.*?```", "", text) for title, text in zip(parts[::2], parts[1::2])}
    offered = set(re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", cli(name, "--help").out)) - {"--help"}
    shared = {"--json", *OPTION.findall(sections["Options for the specification"])}
    assert offered - shared - set(OPTION.findall(sections[name])) == set()
    assert set(OPTION.findall(sections[name])) - offered == set()
    assert shared - offered == ({"--json"} if name == "draw" else set()) or name == "eval"


def test_anchors_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
            titles = re.findall(r"(?m)^#+ (.*)", (page.parent / target if target else page).read_text())
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], (
                page,
                anchor,
            )
