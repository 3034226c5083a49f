"""The texts of a controller are what was verified, and depend on nothing that was done before."""

import pytest
from support import EXAMPLES, ROOT, synthesize
from support.plant_exports import without_rules

import bounded
from bounded.api import controllers
from bounded.api.controllers import Controllers
from bounded.api.subjects import machine_from
from bounded.base.errors import InternalError

STORED = ROOT / "tests/stored"


def cutter():
    return machine_from(bounded.load(STORED / "cutter.plant"), STORED / "cutter.aag")


def texts(machine):
    made = Controllers(machine, allowance=50_000)
    return made.json(), made.python([]), made.circuit(".v", []), made.circuit(".hoa", [])


def test_earlier_exports_change_nothing():
    machine = synthesize(bounded.load(EXAMPLES / "maze.plant"), engine="explicit", goal="classical").machine
    first = texts(machine)
    Controllers(machine, monitor=True, deadline=0).circuit(".v", [])
    assert texts(machine) == first


def test_a_result_carries_the_gates_that_it_reports(tmp_path):
    result = synthesize(bounded.load(STORED / "cutter.plant"), goal="resilient", minimize="circuit")
    assert Controllers(result.machine, allowance=0).netlist.counts == result.circuit
    assert result.machine.coverage


@pytest.mark.parametrize("table", ["_OUTPUT_OF", "_EDGE_TARGET_OF", "_EDGE_GUARD_OF"])
def test_a_damaged_table_is_not_written(table, monkeypatch):
    def damaged(*given, genuine=controllers.write_python):
        before, opening, rest = genuine(*given).partition(f"\n{table} = (\n")
        first, _, rest = rest.partition(",")
        return f"{before}{opening}{int(first) ^ 1},{rest}"

    monkeypatch.setattr(controllers, "write_python", damaged)
    with pytest.raises(InternalError, match="as written"):
        Controllers(without_rules(cutter()), deadline=0).python([])


def test_a_damaged_automaton_is_not_written(monkeypatch):
    genuine = controllers.write_hoa
    monkeypatch.setattr(controllers, "write_hoa", lambda *given: genuine(*given).replace("Start: 0", "Start: 1"))
    with pytest.raises(InternalError, match="as written"):
        Controllers(cutter()).circuit(".hoa", [])
