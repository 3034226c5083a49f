"""Files for outside checkers: a certificate's clauses and proof, and the parity games behind it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bounded.base.errors import InputError
from bounded.base.files import AnyPath, Files
from bounded.base.kernels import Array
from bounded.codegen.comments import inert
from bounded.games.graph import Graph
from bounded.games.solving import solve_explicitly
from bounded.specs.question import ask
from bounded.specs.spec import Spec
from bounded.verify.certificate import in_order


def make_folder(folder: AnyPath) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    return Path(folder)


def proof_files(spec: Spec, certificate: dict[str, Any], folder: AnyPath) -> Files:
    texts = list(_refutation(certificate))
    if "symbolic" not in certificate:
        texts += _games(in_order(spec, certificate["order"]), certificate)
    elif not texts:
        raise InputError(
            "this certificate is symbolic: it has no clauses and lists no game, so there is nothing for outside "
            "checkers; check it without --export"
        )
    return {Path(folder, name): text for name, text in texts}


def _refutation(certificate: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if (certificate["claim"]["lower_bound"] or 1) > 1:
        refutation = certificate["refutation"]
        names, clauses = (
            refutation["variables"],
            [clause for family in refutation["families"] for clause in family["clauses"]],
        )
        lines = [f"c {number} {inert(' '.join(map(str, name)))}" for number, name in enumerate(names, 1)]
        lines += [f"p cnf {len(names)} {len(clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in clauses)]
        yield "clauses.cnf", "\n".join(lines) + "\n"
        yield "proof.drup", "\n".join(refutation["proof"]) + "\n"


def _games(spec: Spec, certificate: dict[str, Any]) -> Iterator[tuple[str, str]]:
    claim = certificate["claim"]
    solved = solve_explicitly(spec, claim["player"], ranks=[entry["rank"] for entry in certificate["thresholds"]])
    for game in solved.parity_games(ask(spec, claim["goal"]).goal.needs_summaries):
        yield f"{game.name}.pg", _as_pgsolver(game.graph, game.mine, game.colours)


def _as_pgsolver(graph: Graph, mine: Array, colours: Array) -> str:
    """The player is player 0. Two more vertices are added, where a player who cannot move has lost."""
    size = graph.size
    lines = [f"parity {size + 1};"]
    for node, (own, colour) in enumerate(zip(mine.tolist(), colours.tolist())):
        successors = graph.successors(node) or [size + own]
        lines.append(f"{node} {colour} {int(not own)} {','.join(map(str, successors))};")
    return "\n".join([*lines, f'{size} 0 0 {size} "won";', f'{size + 1} 1 0 {size + 1} "lost";', ""])
