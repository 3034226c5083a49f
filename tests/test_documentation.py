"""Runs the commands of the README and the manual, and installs the package as users do."""

import os
import re
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from support import ROOT, cli, output_of, program

from bounded.cli import COMMANDS

BLOCK = re.compile(r"(?ms)(?:`([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```$")
OTHER_BLOCK = re.compile(r"(?m)^.*(?:```|~~~|<pre).*|(?<=\n\n) {4}.*")  # what else Markdown sets as code
OPTION = re.compile(r"(?<=`)--[a-z][\w-]*")  # at the start of a piece of code, so not that of another command
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class File(NamedTuple):
    """A block after "`name`:", which is saved under that name."""

    name: str
    content: str


class Command(NamedTuple):
    """Of a console block. In what is shown, `...` stands for anything. A line that fails ends in `# exit N`."""

    line: str
    shown: str


def steps_of(text):
    """Fails unless every block is run: it is a console block, or a file that a later command names."""
    assert not OTHER_BLOCK.findall(BLOCK.sub("", text)), "this block is not run"
    steps = []
    for name, language, body in BLOCK.findall(text):
        if language != "console":
            assert name, f"this block is not run: {body}"
            steps.append(File(name, body))
            continue
        before, *entries = re.split(r"(?m)^\$ ", body)
        assert entries and not before, f"this output has no command, so it is not run: {before}"
        steps += (Command(*entry.split("\n", 1)) for entry in entries)
    for at, step in enumerate(steps):
        later = (word for other in steps[at:] if isinstance(other, Command) for word in other.line.split())
        assert isinstance(step, Command) or step.name in later, f"no command reads {step.name}, so it is not run"
    return steps


def keep_to_one_core():
    """A search that is slowed by the load would start more workers, and might then find another machine."""
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [cores[os.getpid() % len(cores)]])


def run_steps(steps, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for step in steps:
        if isinstance(step, File):
            (folder / step.name).write_text(step.content)
            continue
        code = int(match[1]) if (match := re.search(r"# exit (\d+)$", step.line)) else 0
        with_errors = "exec 2>&1; " * (code == 2)
        printed = output_of(
            "bash",
            "-c",
            with_errors + step.line,
            cwd=folder,
            env=environment,
            codes=[code],
            preexec_fn=keep_to_one_core,
        )
        pattern = ".*".join(re.escape(piece.strip()) for piece in step.shown.split("..."))
        assert re.fullmatch(pattern, printed.strip(), re.DOTALL), f"$ {step.line}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_block_is_run(page):
    assert bool(steps_of(page.read_text())) == ("```" in page.read_text())


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in page.read_text()], ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, tmp_path):
    program("cc"), program("dot")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts/run").symlink_to(Path(sys.executable).with_name("bounded"))
    run_steps(steps_of(page.read_text()), tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "It prints:\n\n```text\nREALIZABLE\n```\n",
        "It prints:\n\n```\nREALIZABLE\n```\n",
        "```console\nREALIZABLE\n$ true\n```\n",
        "```console\n$ cat a.txt\n```\n\nSave `a.txt`:\n\n```text\nREALIZABLE\n```\n",
        "It prints:\n\n    REALIZABLE\n",
        "- It prints:\n  ```console\n  $ true\n  ```\n",
    ],
    ids=range(6),
)
def test_a_block_that_would_not_be_run_is_noticed(text):
    with pytest.raises(AssertionError, match="not run"):
        steps_of(text)


@pytest.mark.parametrize("entry", ["echo a\nb", "false\n", "true # exit 1\n", "echo a >&2; exit 2 # exit 2\nb"])
def test_wrong_output_is_noticed(entry, tmp_path):
    with pytest.raises(AssertionError):
        run_steps([Command(*entry.split("\n"))], tmp_path)


def test_links_lead_somewhere():
    for page in PAGES:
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
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
            titles = re.findall(r"(?m)^#+ (.*)", (page.parent / target if target else page).read_text())
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], (
                page,
                anchor,
            )


@pytest.mark.parametrize("game", ["detour", "two_duties", "starvation", "conflict"])
def test_the_pictures_of_games_say_what_draw_says(game, tmp_path):
    """The layout depends on the version of Graphviz, so only the names, edges and labels are compared."""
    program("dot")
    cli("draw", ROOT / f"examples/{game}.game", "--view", "arena", "-o", drawn := tmp_path / "game.svg")
    shown, expected = (
        sorted(re.findall(r">([^<>]+)</(?:text|title)>", path.read_text()))
        for path in (ROOT / f"docs/{game}.svg", drawn)
    )
    assert shown == expected != []


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\((docs/[\w-]+\.md)", (ROOT / "README.md").read_text())
    assert {ROOT / target for target in linked} == set(PAGES[1:])
