"""Specifications on which an adaptive machine may stay idle."""

from support import EXAMPLES

SPARES, IDLE = EXAMPLES / "spares.game", EXAMPLES / "idle.game"


def tlsf(body, semantics="Mealy"):
    info = f'INFO {{ TITLE: "t" DESCRIPTION: "d" SEMANTICS: {semantics} TARGET: Mealy }}\n'
    return info + f"MAIN {{\nINPUTS {{ a; b; }}\nOUTPUTS {{ g; h; }}\n{body}\n}}\n"
