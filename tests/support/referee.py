"""Does what the README.txt of an export says, with outside tools alone."""

import json
import os
import subprocess
from pathlib import Path

from bounded.base.files import write_together
from bounded.certificates.proof_export import make_folder, proof_files
from support import program
from support.oracles import spot_python


def exported(spec, certificate, folder, may_list=True):
    """Without checking it, so it may be forged."""
    write_together(proof_files(spec, certificate, make_folder(folder), may_list))
    return folder


def commands_in(folder):
    return [line[2:] for line in (folder / "README.txt").read_text().splitlines() if line.startswith("$ ")]


def shell(command, folder):
    program("berkeley-abc")
    spot = Path(program("ltl2tgba")).resolve().parent
    settings = {"PATH": f"{spot}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(["sh", "-c", command], cwd=folder, env=settings, capture_output=True, text=True, check=False)


def failures(folder, containing=""):
    """The commands that do not confirm their part."""
    chosen = [command for command in commands_in(folder) if containing in command]
    assert chosen
    return [command for command in chosen if shell(command, folder).returncode]


def script_failures(folders):
    """As `failures`, for the Python scripts of many folders in one process, since Spot takes a while to load."""
    script = """
import contextlib, io, os, runpy
for folder, command in given:
    os.chdir(folder)
    sys.argv, sys.path[0] = command.split()[1:], folder
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as stop:
        if stop.code:
            print(json.dumps([folder, command]))
"""
    runs = [(str(folder), each) for folder in folders for each in commands_in(folder) if each.startswith("python3")]
    return [
        (Path(folder), each) for folder, each in map(json.loads, spot_python(script, json.dumps(runs)).splitlines())
    ]
