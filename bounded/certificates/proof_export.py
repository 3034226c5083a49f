"""Files for outside checkers: a certificate's clauses and proof, and the parity games behind it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bounded.base.errors import InputError
from bounded.base.files import AnyPath, Files
from bounded.formats.comments import inert
from bounded.formats.pgsolver import write_pgsolver
from bounded.games.explicit.obliging import obliging_game
from bounded.games.explicit.solution import Solution
from bounded.specs.chains import first_of, ranks_in
from bounded.specs.spec import Spec
from bounded.verify.certificate import in_order


def make_folder(folder: AnyPath) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    return Path(folder)


def proof_files(spec: Spec, certificate: dict[str, Any], folder: AnyPath) -> Files:
    texts = (*_refutation(certificate), *_games(in_order(spec, certificate["order"]), certificate))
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
    player = certificate["claim"]["player"]
    solution = Solution(spec, player, ranks=[entry["rank"] for entry in certificate["thresholds"]])
    game, values, names = solution.game, solution.values, spec.objective.rank_names(player)
    for rank, colours in game.colours.items():
        yield f"threshold-{names[rank]}.pg", write_pgsolver(game.graph, game.mine, colours)
    if certificate["claim"]["goal"] not in ("strong", "strong-at-start"):
        return
    games = solution.summaries.games
    for chain in games.chains:
        level = games.level(first_of(chain))
        lost = level.graph.mask(level.sources[games.spoiling(chain, level)])
        graph = level.graph.keeping(level.graph.at_sources(~lost))
        name = "-".join(names[rank] for rank in ranks_in(chain))
        yield f"safe-{name}.pg", write_pgsolver(graph, game.mine[level.nodes] | lost, values.colours[level.nodes])
    obliging = obliging_game(solution.summaries)
    yield "obliging.pg", write_pgsolver(obliging.graph, obliging.mine, obliging.colours)
