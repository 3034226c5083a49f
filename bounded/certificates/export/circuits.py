"""What a claim about a plant or signals says of all plays, as AIGER model-checking problems."""

from collections.abc import Iterator, Mapping

from bounded.certificates.export.closed_loop import ClosedLoop, Defence, Demand
from bounded.certificates.export.step import Step
from bounded.codegen.aiger import aiger_bytes
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.games.symbolic.strategies import controller_of
from bounded.logic.names import printable
from bounded.machines.diagram import DiagramMachine
from bounded.product.ladder import Rung
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM


def _step(says: str, problems: dict[str, tuple[ClosedLoop, Demand]]) -> Step:
    files, commands = {}, []
    for name, (loop, demand) in problems.items():
        netlist, inputs = loop.problem(demand)
        symbols = [f"i{number} {printable(text)} ({number})" for number, text in enumerate(inputs)]
        symbols += [
            "o0 a strategy breaks the physics",
            *(f"o{n} refuted ({n})" for n in range(1, len(netlist.outputs))),
        ]
        files[f"{name}.aig"] = aiger_bytes(netlist, symbols, [says, "The claim is that no output is ever set."], True)
        proof = f'berkeley-abc -c "read {name}.aig; cone -s -O $n; dc2; scorr; pdr" | grep "Property proved"'
        commands.append(f"(for n in $(seq 0 {len(netlist.outputs) - 1}); do {proof} || exit 1; done)")
    return Step(says, commands, files)


def step_on_physics(plant: BooleanPlant, propositions: Mapping[str, str]) -> Step:
    """`propositions` has the name in the files for each atom."""
    known = [name for name in propositions if name in plant.alphabet.atoms]
    netlist, inputs = ClosedLoop(plant, SYSTEM).game(known)
    symbols = [f"i{n} {'controllable_' * (name in plant.outputs)}{printable(name)}" for n, name in enumerate(inputs)]
    outputs = ["environment is lawful", "system is lawful", *map(propositions.__getitem__, known)]
    symbols += (f"o{number} {name}" for number, name in enumerate(outputs))
    says = (
        "For another solver, plant.aig has the plant. In each step the environment sets its inputs, and then the "
        "system those that are named controllable. The inputs for the state count in the first step only. Two outputs "
        "say whether each side's move is lawful, as it must be, and the others are the propositions of the formulas."
    )
    return Step(says, [], {"plant.aig": aiger_bytes(netlist, symbols, [says], True)})


def _in_words(names: tuple[str, ...], demand: Demand) -> str:
    if demand.margin is None:
        return names[demand.rank]
    return f"nominal, and transient unless it has more than {demand.margin} faults"


def step_on_plays(machine: DiagramMachine, demand: Demand) -> Step:
    names = machine.spec.objective.rank_names(machine.player)
    says = f"Every play of the machine keeps to the physics and gets {_in_words(names, demand)}."
    return _step(says, {"closed-loop": (ClosedLoop(machine.spec, machine.player, machine), demand)})


def _defence(solution: SymbolicSolution, rung: Rung) -> Defence:
    rungs = list(solution.game.ladder.rungs())
    strategy = controller_of(solution.opponents_strategy(rungs[: rungs.index(rung) + 1]))
    return Defence(solution.game.product, strategy, rung.region)


def steps_on_opponent(solution: SymbolicSolution, prefix: str = "") -> Iterator[Step]:
    """For the first rung that the start is not on."""
    product, spec, player = solution.game.product, solution.spec, solution.player
    if rung := next((each for each in solution.game.ladder.rungs() if product.meet(product.start, ~each.region)), None):
        demand = Demand(rung.rank, rung.margin)
        says = f"{prefix}No strategy of the {player} gets {_in_words(spec.objective.rank_names(player), demand)}. "
        says += "The circuit holds a strategy of the opponent, and the player's moves are free."
        yield _step(says, {"opponent": (ClosedLoop(spec, player, defence=_defence(solution, rung)), demand)})


def steps_on_adapting(solution: SymbolicSolution, machine: DiagramMachine, overridable: bool) -> Iterator[Step]:
    spec, player, start = machine.spec, machine.player, solution.initial_values[0]
    problems = {
        f"adapts-{spec.objective.rank_names(player)[rung.rank]}": (
            ClosedLoop(spec, player, machine, _defence(solution, rung), overridable),
            Demand(rung.rank),
        )
        for rung in solution.game.ladder.rungs()
        if rung.margin is None and (overridable or rung.rank > start)
    }
    if problems:
        yield _step(
            "The machine is adaptive. After any prefix in scope, all its plays get the value in the file's name, "
            "or a strategy of the opponent keeps every play from it.",
            problems,
        )
