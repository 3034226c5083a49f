"""The README.txt of an export. Only its commands begin with a dollar sign."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import define, field

from bounded.base.version import VERSION
from bounded.certificates.claims import in_words
from bounded.certificates.export.step import Step
from bounded.codegen.programs import template
from bounded.logic.names import printable
from bounded.specs.spec import Spec
from bounded.verify.certificate import read_claim

_SCRIPTS = ("solve.py", "product.py", "summaries.py")


@define
class Readme:
    steps: list[Step] = field(factory=list)
    trusted: list[str] = field(factory=list)  # what ties the files to the claim
    uncovered: list[str] = field(factory=list)  # the parts of the claim that no command confirms

    def files(self, spec: Spec, certificate: dict[str, Any], legend: Mapping[str, str]) -> dict[str, str | bytes]:
        """Itself, and all that its commands need."""
        stated = certificate["claim"]
        lines = [_paragraph(f"{in_words(spec, read_claim(spec, stated))}.", "Claim: ", "  ")]
        lines += [
            f"  {key}: {json.dumps(stated[key])[:200]}" for key in ("value", "margin", "summary") if stated.get(key)
        ]
        lines.append(f"  of {printable(Path(spec.source).name)}, with the digest {certificate['digest']}")
        lines += _listing("NOT COVERED by these files. Only `bounded check` proves:", self.uncovered)
        files = {name: text for step in self.steps for name, text in step.files.items()}
        parts = [
            "README.txt",
            *(f"about{kind}.txt" for kind in (".pg", ".aig") if any(name.endswith(kind) for name in files)),
        ]
        for part in parts:
            lines += ["", template(part, __package__).format(version=VERSION, player=stated["player"]).rstrip()]
        for number, step in enumerate(self.steps, 1):
            lines += ["", _paragraph(step.confirms, f"{number}.".ljust(4), "    ")]
            lines += (f"$ {command}" for command in step.commands)
        lines += _listing("Left to trust, besides the outside tools and the scripts here:", self.trusted)
        lines += _listing("Propositions:", [f"{short}: {name}" for short, name in legend.items()])
        commands = " ".join(command for step in self.steps for command in step.commands)
        return {
            "README.txt": "\n".join([*lines, ""]),
            **{name: template(f"{name}.txt", __package__) for name in _SCRIPTS if name in commands},
            **files,
        }


def _paragraph(text: str, first: str, later: str) -> str:
    return textwrap.TextWrapper(110, first, later, break_on_hyphens=False, break_long_words=False).fill(printable(text))


def _listing(heading: str, entries: Sequence[str]) -> list[str]:
    return ["", heading, *(_paragraph(entry, "  - ", "    ") for entry in entries)] if entries else []
