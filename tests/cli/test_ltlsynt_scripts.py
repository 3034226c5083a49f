"""Command lines that were written for ltlsynt, held against it."""

import shlex
import subprocess

import pytest
from support import EXAMPLES, assert_refused, cli, program, saved

COPY, FORESEE = "-f 'G(r <-> g)'", "-f 'G(X r <-> g)'"
LINES = [
    f"{FORESEE} --ins=R --realizability",
    f"{FORESEE} --ins=R --outs=G --realizability",
    "-f 'G(Xreq <-> g)' --ins=REQ --realizability",
    f"{COPY} --ins=r --hide-status",
    f"{COPY} --ins=r --hide-status --aiger",
    f"{COPY} --ins=r --hide-status --realizability",
    f"{FORESEE} --ins=r --hide-status",
    f"{COPY} --ins=r -q",
    f"{COPY} --ins=r --quiet --aiger",
    f"{FORESEE} {COPY} --ins=r -q",
    f"{COPY} --ins=r --hoaf",
    f"{COPY} --ins=r --hoaf=1.1t",
    f"{COPY} --ins=r -Hi",
    f"{COPY} --ins=r --aiger=isop --hoaf",
    f"{COPY} --ins=r --aiger=both+ud+dc,ite+sub1",
    f"{COPY} --ins=r --aiger --realizability",
    f"{COPY} --ins=r --hoaf --algo=acd --simplify=bwoa-sat --decompose=no --polarity=no --bypass=no --verify",
    f"{FORESEE} --ins=r --algo lar --global-equivalence=no --splittype=expl -x simul=0 --hoaf",
    "-f 'r V g' --ins=g --realizability",
    "-f 'r V g' --ins=r --realizability",
    "-f 'G(r=1 <-> g=0) & G(\"r\"=0 -> g)' --ins=r --realizability",
    "-f 'G(r=0 -> g) & G(r=1 | g=0)' --ins=r --realizability",
    "-f 'G(r /* a /* nested */ # // remark */ <-> X g)' --ins=r --realizability",
]
PARTS = [".inputs r\n.outputs g h\n", ".inputs: R\n", "# who\n.outputs g # lamp\n h", ".inputs /^[rh]/", '.outputs "r"']


def opening(text):
    """The verdicts, and the kinds of the machines."""
    words = (line.partition(" ")[0] for line in text.splitlines())
    return [word for word in words if word in ("REALIZABLE", "UNREALIZABLE", "HOA:", "aag")], text[:3]


def assert_alike(arguments):
    theirs = subprocess.run([program("ltlsynt"), *map(str, arguments)], capture_output=True, text=True, check=False)
    ours = cli("synth", *arguments, "--jobs", 1)
    assert (ours.code, opening(ours.out)) == (theirs.returncode, opening(theirs.stdout)), ours.err
    assert ours.code in (0, 1)


@pytest.mark.parametrize("line", LINES)
def test_the_verdict_and_the_kind_of_output_are_ltlsynts(line):
    assert_alike(shlex.split(line))


@pytest.mark.parametrize("content", PARTS)
def test_part_files(content, tmp_path):
    assert_alike(["-f", "G(X r <-> g) & F h", "--part-file", saved(tmp_path, "a.part", content), "--realizability"])


def test_a_part_file_adds_to_the_lists(tmp_path):
    path = saved(tmp_path, "a.part", ".inputs r")
    assert_alike(["-f", "G(r <-> g) & F h", f"--part-file={path}", "--ins=h", "--realizability"])
    assert_refused(cli("synth", "-f", "G g", "--part-file", path, "-o", path), "a.part")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("r\n", "1:1: expected '.inputs'"),
        (".inputs r\n.unobservables h", "2:1: expected"),
        (".inputs\n.outputs g", "'r'"),
    ],
)
def test_bad_part_files(content, message, tmp_path):
    assert_refused(cli("synth", "-f", "G(r <-> g)", "--part-file", saved(tmp_path, "a.part", content)), message)


@pytest.mark.parametrize(
    ("word", "apart"), [("Xreq", "X req"), ("Fault", "F ault"), ("GO", "G O"), ("X_a", "X _a"), ("XGO", "X G O")]
)
def test_a_word_that_spot_would_split_must_be_declared(word, apart, tmp_path):
    formula = f"G({word} <-> grant)"
    for source in (["-f", formula], ["-F", saved(tmp_path, "a.ltl", formula)]):
        for lists in (["--outs=grant"], ["--outs=grant", "--ins=other"], []):
            assert_refused(cli("synth", *source, *lists), f"1:3: '{word}' could be a name", f"'{apart}'", f'"{word}"')
    for arguments in ([formula, f"--ins={word}"], [formula, "--ins=/^[FGX]/"], [f'G("{word}" <-> g)', "--outs=g"]):
        assert cli("synth", "--realizability", "-j", 1, "-f", *arguments).out == "REALIZABLE\n"


@pytest.mark.parametrize("word", ["X1", "F100Z", "G[0]", "xreq"])
def test_a_word_that_spot_leaves_whole_is_a_name(word):
    assert cli("synth", "--realizability", "-j", 1, "-f", f"G({word} <-> g)", "--outs=g").out == "REALIZABLE\n"


def test_a_name_in_its_own_case_comes_first():
    assert cli("synth", "-f", "G(X Req <-> req)", "--ins=Req", "-q", "-j", 1).code == 1
    assert cli("synth", "-f", "G(Req <-> X req)", "--ins=Req", "-q", "-j", 1).code == 0


def test_quiet_still_writes_files(tmp_path):
    outcome = cli("synth", "--aiger", EXAMPLES / "arbiter.rltl", "-q", "-j", 1, "-o", tmp_path / "m.aag")
    assert (outcome.code, outcome.out, (tmp_path / "m.aag").read_text()[:3]) == (0, "", "aag")
    assert_refused(cli("synth", *shlex.split(COPY), "--ins=r", "--aiger=m.aag"), "-o FILE.aag")
    assert_refused(cli("synth", *shlex.split(COPY), "--ins=r", "-q", "--json"), "not both")


@pytest.mark.parametrize("command", ["synth", "analyze", "compare", "check", "simulate", "monitor", "draw", "eval"])
def test_a_parameter_has_one_value(command, tmp_path):
    plant = EXAMPLES / "press.plant"
    more = {"eval": ["G jam", "--plant"], "draw": ["-o", tmp_path / "a.dot"]}.get(command, [])
    second = [plant] * (command in ("check", "simulate", "monitor"))
    outcome = cli(command, *more, plant, *second, "--param", "STROKE=2", "--param", "STROKE=3")
    assert_refused(outcome, "'STROKE' is set twice, to 2 and 3")
    assert_refused(cli(command, *more, plant, *second, *["--param", "STROKE=2"] * 2), "is set twice")


def test_a_parameter_has_one_value_after_a_tlsf_file():
    for arguments in (["a.tlsf/n=2,n=3"], ["a.tlsf/n=3", "--param", "n=2"]):
        assert_refused(cli("synth", "--tlsf", *arguments), "'n' is set twice, to 2 and 3")


@pytest.mark.parametrize(
    ("name", "goal", "why"),
    [
        ("conflict", "strong", "the conflict is in what the goal asks"),
        ("starvation", "strong", "the starvation is in what the goal asks"),
        ("detour", "adaptive", "A strategy exists"),
    ],
)
def test_a_missing_counter_strategy_is_explained(name, goal, why, tmp_path):
    path = tmp_path / "counter.json"
    outcome = cli("synth", EXAMPLES / f"{name}.game", "--goal", goal, "-j", 1, "--counter-strategy", path)
    assert why in outcome.err and f"{path} was not written" in outcome.err and not path.exists()
