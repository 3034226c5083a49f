"""Games in HOA whose labels blow up in the order in which the file lists its signals."""

import pytest
from support import synthesize

import bounded
from bounded.specs.digest import digest


def equal_buses(width, style="clauses"):
    """The outputs must mirror the inputs."""
    pairs = [(bit, 2 * width - 1 - bit) for bit in range(width)]
    aliases = [f"Alias: @same{i} {i}&{o} | !{i}&!{o}" for i, o in pairs]
    label = {
        "clauses": " & ".join(f"({i} | !{o}) & (!{i} | {o})" for i, o in pairs),
        "cubes": "!(" + " | ".join(f"{i}&!{o} | !{i}&{o}" for i, o in pairs) + ")",
        "aliases": " & ".join(f"@same{i}" for i, _ in pairs),
    }[style]
    names = " ".join(f'"{side}{bit}"' for side in "io" for bit in range(width))
    head = ["HOA: v1", "States: 1", "Start: 0", f"AP: {2 * width} {names}", "Acceptance: 0 t"]
    head += ["controllable-AP: " + " ".join(map(str, range(width, 2 * width))), *aliases * (style == "aliases")]
    return "\n".join([*head, "--BODY--", "State: 0", f"[{label}] 0", "--END--", ""])


@pytest.mark.parametrize("style", ["clauses", "cubes", "aliases"])
def test_labels_stay_small(style):
    spec = bounded.loads(equal_buses(70, style))
    assert spec.order == (*spec.inputs, *spec.outputs)
    assert max(edge.guard.node_count() for edge in spec.objective.automaton.rows[0]) < 4 * 70


def test_the_machine_is_saved_checked_and_certified(tmp_path):
    spec = bounded.loads(equal_buses(30))
    result = synthesize(spec, certificate=True)
    assert result.machine.answer(0, frozenset([0, 7]))[0] == {59, 52}
    result.machine.save(tmp_path / "buses.aag")
    other = bounded.loads(equal_buses(30, "cubes"))
    assert bounded.check(other, tmp_path / "buses.aag").holds
    assert bounded.check(other, result.certificate).holds
    assert digest(other) != digest(bounded.loads(equal_buses(30).replace("(0 | !59)", "t")))


def test_the_digest_is_the_released_one_whatever_the_order():
    spec = bounded.loads(equal_buses(14))
    assert sorted(range(28), key=spec.manager.level) != list(range(28))
    assert digest(spec) == "1abcbcf9963c416a85325b31a08ba9c3689f0e75c44fff418605f22ef5279dc8"
