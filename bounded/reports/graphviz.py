"""SVG from DOT text, by Graphviz."""

import shutil
import subprocess

from bounded.base.errors import InputError
from bounded.runtime.processes import die_with_parent_hook

INSTALLING = "apt install graphviz, brew install graphviz, winget install graphviz"
_SECONDS = 120


def has_graphviz() -> bool:
    return shutil.which("dot") is not None


def require_graphviz() -> None:
    if not has_graphviz():
        raise InputError(f"SVG needs the program 'dot' of Graphviz. Install it ({INSTALLING}), or write a .dot file")


def render_svg(dot: str) -> str:
    require_graphviz()
    try:
        done = subprocess.run(
            ["dot", "-Tsvg"],
            input=dot.encode(),
            capture_output=True,
            timeout=_SECONDS,
            check=False,
            preexec_fn=die_with_parent_hook(),
        )
    except subprocess.TimeoutExpired:
        raise InputError("Graphviz takes too long for this picture; cut it down with --max-vertices") from None
    if done.returncode:
        raise InputError(f"Graphviz failed: {' '.join(done.stderr.decode(errors='replace').split())[:300]}")
    return done.stdout.decode()
