"""All machines of a size, to hold the least sizes against."""

import itertools

import numpy as np

from bounded.api.synthesis import run
from bounded.machines.diagram import DiagramMachine
from bounded.machines.table import TableMachine
from bounded.runtime import effort
from bounded.runtime.limits import Limits
from bounded.search.job import Job, Method
from bounded.search.tuning import Tuning

ALLOWANCE = 3_000_000  # a few random inputs need large machines; they are left out, not waited for


def only(*names, **settings):
    return Tuning(frozenset(names), **settings)


def answer(spec, asked, **method):
    job = Job(spec, asked, Method(allow_broken=True, explain=False, **method))
    return effort.within(ALLOWANCE, lambda: run(job, Limits(jobs=1), 0))


def all_machines(game, player, size):
    own = game.owned_by(player)
    options = [game.successors(vertex)[: None if own[vertex] else 1] for vertex in range(game.size)] * size
    for update in itertools.product(range(size), repeat=size * game.size):
        for move in itertools.product(*options):
            yield TableMachine(
                game, player, *(np.array(table, dtype=np.int32).reshape(size, -1) for table in (update, move))
            )


def all_signal_machines(spec, size):
    """For one input and one output."""
    manager = spec.manager
    read, written = (manager.named(names[0]) for names in (spec.inputs, spec.outputs))
    outputs = [manager.false, manager.true, *([read, ~read] if spec.semantics == "mealy" else [])]
    rows = [
        (written.equiv(output), ((~read, low), (read, high)))
        for output, low, high in itertools.product(outputs, range(size), range(size))
    ]
    for chosen in itertools.product(rows, repeat=size):
        yield DiagramMachine(spec, "system", *zip(*chosen))
