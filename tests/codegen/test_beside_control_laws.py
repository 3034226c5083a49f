"""The exported C of dependable controllers, in a closed loop with faults, beside a plain control law."""

import pytest
from support import EXAMPLES, ROOT
from support.control_laws import WORLDS, compiled, score

import bounded

# A short that comes during a charge makes the controller break it off; the manual says why.
LONGER_WAIT = {"precharge": 1.4}


@pytest.mark.parametrize("name", WORLDS)
def test_the_controller_does_as_well_as_the_law(name, tmp_path):
    result, world = bounded.synthesize(bounded.load(EXAMPLES / f"{name}.plant"), jobs=1), WORLDS[name]
    assert (result.goal, result.status, result.states, result.set_aside) == ("dependable", "minimal", 1, [])
    ours, law = score(world, compiled(result.machine, tmp_path)), score(world, world.law)
    assert ours.violations <= law.violations
    assert ours.switches <= 1.02 * law.switches
    assert ours.wait <= LONGER_WAIT.get(name, 1) * law.wait
    row = next(line for line in (ROOT / "docs/costs.md").read_text().splitlines() if line.startswith(f"| `{name}` |"))
    assert [cell.strip() for cell in row.split("|")[-4:-1]] == [f"{own:,} / {other:,}" for own, other in zip(ours, law)]
