"""`python -m bounded.warm_up` compiles the kernels into numba's cache, so that no real run has to wait for that."""

from bounded.api.analysis import analyze
from bounded.api.monitoring import monitor
from bounded.api.reading import loads
from bounded.api.synthesis import synthesize
from bounded.base import kernels
from bounded.bdd.manager import Manager
from bounded.bdd.sifting import sifted
from bounded.formats.native.arena_scan import scan_arena
from bounded.verify.rules.proof import refutes

_SAMPLE = """formula: G safe & G F a & G F b
initial: hub
hub: system {safe} -> left, right
left: environment {a} -> hub, home
right: environment {b, safe} -> hub
home: system {a, b, safe} -> home
"""
_PLANT = """inputs: request, fault
outputs: motor
assume: G !fault
guarantee: G (request -> F motor), G (fault -> !motor)
prefer: !motor
"""


def warm_up() -> None:
    with kernels.forced(compiled=True):
        scan_arena(_SAMPLE, _SAMPLE.split("\n"))
        refutes([[1], [-1]], [], 1)
        monitor(loads("formula: G g\noutputs: g"), [{"g": True}])
        manager = Manager("ab")
        sifted(manager, [(0,), (1,)], [manager.variables([0, 1])])
        game = loads(_SAMPLE)
        analyze(game, explain=True)
        for goal in ("adaptive", "strong"):
            synthesize(game, goal=goal, jobs=1)
        synthesize(loads(_PLANT, format="plant"), engine="explicit", jobs=1)


if __name__ == "__main__":
    warm_up()
