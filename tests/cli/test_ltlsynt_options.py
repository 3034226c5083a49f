"""The options that scripts written for ltlsynt use."""

from support import assert_refused, cli, saved

COPY, PREDICT = "G (r <-> X g)", "G (g <-> X r)"
MOORE = """INFO { TITLE: "t" DESCRIPTION: "d" SEMANTICS: Moore TARGET: Mealy }
GLOBAL { PARAMETERS { n = 0; } }
MAIN { INPUTS { a; } OUTPUTS { o; } GUARANTEES { G (X[n] a <-> o); } }
"""


def test_each_formula_gets_its_verdict(tmp_path):
    assert cli("synth", "-f", COPY, "-f", COPY, "--ins=r", "--realizability")[:2] == (0, "REALIZABLE\n" * 2)
    listed = saved(tmp_path, "formulas.ltl", f"{PREDICT}\r\n\r\n# a remark\r\n{COPY}\r\n")
    assert cli("synth", "-F", listed, "--inputs=r", "--realizability")[:2] == (1, "UNREALIZABLE\nREALIZABLE\n")
    assert cli("synth", "-F", listed, "--ins=r", "--aiger").out.startswith("UNREALIZABLE\nREALIZABLE\naag ")
    results = cli("synth", "-F", listed, "--ins=r", "--json").json["results"]
    assert [result["status"] for result in results] == ["none", "minimal"]
    rows = cli("compare", "-F", listed, "--ins=r", "--goals", "classical/own", "--json").json["rows"]
    assert [(row["spec"], row["status"]) for row in rows] == [(f"{listed}:1", "none"), (f"{listed}:4", "minimal")]


def test_mistakes_among_several_formulas(tmp_path):
    listed = saved(tmp_path, "formulas.ltl", f"{COPY}\nG (r &\n")
    assert_refused(cli("synth", "-F", listed, "--ins=r"), "formulas.ltl:2:")
    assert_refused(cli("synth", "-f", COPY, "-f", COPY, "--ins=r", "-o", tmp_path / "m.hoa"), "several formulas")
    assert_refused(cli("analyze", "-f", COPY, "-f", COPY, "--ins=r"), "one specification")
    listed = saved(tmp_path, "one.hoa", COPY)
    assert_refused(cli("synth", "-F", listed, "--ins=r", "-o", listed), "overwrite")


def test_signals_by_pattern():
    assert cli("synth", "-f", "G (r1 & r2 <-> g)", "--ins=/^r/", "--realizability").out == "REALIZABLE\n"


def test_tlsf_as_the_competition_reads_it(tmp_path):
    spec = saved(tmp_path, "moore.txt", MOORE)
    assert cli("synth", spec, "--realizability").out == "UNREALIZABLE\n"
    assert cli("synth", "--tlsf", spec, "--realizability").out == "REALIZABLE\n"
    assert cli("synth", f"--tlsf={spec}/n=1", "--realizability").out == "UNREALIZABLE\n"
    cli("synth", "--tlsf", spec, "-o", circuit := tmp_path / "circuit.aag")
    assert cli("check", "--tlsf", spec, circuit).code == 0


def test_the_system_can_be_player_1(tmp_path):
    spec = saved(tmp_path, "odd.pg", "parity 1;\n0 1 1 0;\n")
    assert [cli("synth", spec, "--system-player", player, "--realizability").code for player in (0, 1)] == [1, 0]
