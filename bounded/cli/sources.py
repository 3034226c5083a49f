"""The specifications that a command line names: files, formulas, and files of formulas."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from bounded.base.errors import InputError, Place

if TYPE_CHECKING:
    from bounded.formats.loading import Reading
    from bounded.specs.spec import Spec


class Source(NamedTuple):
    name: str
    path: str | None  # None for a formula
    reading: "Reading"
    load: Callable[[], "Spec"]
    arguments: tuple[str, ...]  # that name it on a command line


def parameters(settings: Sequence[str], option: str, earlier: Mapping[str, int] | None = None) -> dict[str, int]:
    from bounded.api.sweeps import sweep_of

    sweep = sweep_of(settings, option, earlier or {})
    if swept := next((name for name, values in sweep.items() if len(values) > 1), None):
        raise InputError(f"{option} takes one value for '{swept}' here; only the --param of compare takes several")
    return {name: value for name, (value,) in sweep.items()}


def _reading_of(given: dict[str, Any]) -> "Reading":
    from bounded.api.options import parse_size
    from bounded.formats.loading import Reading
    from bounded.formats.native.lines import name_list

    initial = None if given["initial"] is None else list(name_list(given["initial"], Place("<--initial>"), "a vertex"))
    return Reading(
        format=given["format_"],
        logic=given["logic"],
        semantics=given["semantics"],
        params=parameters(given["params"], "--param"),
        initial=initial,
        initial_all=given["initial_all"],
        memory=None if given["max_memory"] is None else parse_size(given["max_memory"]),
        hard=given["hard"],
        up_to=given["up_to"],
        system_player=given["system_player"],
    )


def _of_file(path: str, reading: "Reading", arguments: tuple[str, ...]) -> Source:
    from bounded.api.long_operators import admitted
    from bounded.base.files import source_name
    from bounded.formats.loading import load_file

    return Source(source_name(path), path, reading, lambda: admitted(load_file(path, reading)), arguments)


def _split_tlsf(argument: str) -> tuple[str, list[str]]:
    """`FILE/n=3,m=4` sets parameters, unless there is a file of that very name."""
    path, _, settings = argument.rpartition("/")
    return (path, settings.split(",")) if path and "=" in settings and not os.path.exists(argument) else (argument, [])


def _of_tlsf(argument: str, reading: "Reading") -> Source:
    from attrs import evolve

    path, settings = _split_tlsf(argument)
    params = parameters(settings, "--tlsf FILE/", reading.params)
    return _of_file(path, evolve(reading, format="tlsf", params=params, as_ltlsynt=True), ("--tlsf", argument))


def _of_formula(text: str, place: Place, given: dict[str, Any], reading: "Reading", name: str) -> Source:
    from bounded.api.long_operators import admitted
    from bounded.formats.loading import load_formula

    def load() -> "Spec":
        return admitted(load_formula(text, given["ins"], given["outs"], reading, place))

    return Source(name, None, reading, load, ("-f", text))


def _text_of(path: str) -> str:
    from bounded.base.files import decode, read_bytes, source_name, tidy

    return tidy(decode(read_bytes(path), source_name(path)))


def _with_part_files(given: dict[str, Any]) -> dict[str, Any]:
    """They add to --ins and --outs."""
    from bounded.base.files import source_name
    from bounded.formats.native.part_file import read_part_file

    for path in given["part_files"]:
        for side, entries in read_part_file(_text_of(path), source_name(path)).items():
            given = given | {side: ",".join([given[side] or "", *entries])}
    return given


def _formulas_in(path: str) -> list[tuple[str, Place]]:
    from bounded.base.files import source_name
    from bounded.logic.comments import without_block_comments, without_comment

    source = source_name(path)
    lines = map(without_comment, without_block_comments(_text_of(path), Place(source)).split("\n"))
    formulas = [(line, Place(source, number)) for number, line in enumerate(lines, 1) if line.strip()]
    if not formulas:
        raise InputError("the file has no formula", Place(source))
    return formulas


def input_files(paths: Sequence[str], given: dict[str, Any]) -> list[str]:
    """The files that no output may overwrite."""
    tlsf_files = [_split_tlsf(argument)[0] for argument in given["tlsf"]]
    return [*paths, *given["formula_files"], *given["part_files"], *tlsf_files]


def sources_of(
    paths: Sequence[str], given: dict[str, Any], most_files: int | None = 1
) -> tuple[list[Source], list[str]]:
    """The specifications, and the paths that are left. Where options name some, no path does, unless all may."""
    reading, given = _reading_of(given), _with_part_files(given)
    sources = []
    for number, text in enumerate(given["formula"], 1):
        name = "<formula>" if len(given["formula"]) == 1 else f"<formula {number}>"
        sources.append(_of_formula(text, Place(name), given, reading, name))
    for path in given["formula_files"]:
        sources += [_of_formula(text, at, given, reading, f"{path}:{at.line}") for text, at in _formulas_in(path)]
    if not sources and (paths or given["tlsf"]) and (given["ins"] is not None or given["outs"] is not None):
        raise InputError("--ins and --outs go with -f, and so does --part-file; a file lists its own signals")
    sources += [_of_tlsf(argument, reading) for argument in given["tlsf"]]
    count = len(paths) if most_files is None else 0 if sources else most_files
    sources += [_of_file(path, reading, (path,)) for path in paths[:count]]
    if not sources:
        raise InputError("give a specification: a file, or -f FORMULA")
    return sources, list(paths[count:])


def refuse_further(rest: Sequence[str], sources: Sequence[Source]) -> None:
    if rest:
        hint = "; with -f there is no file of the specification" if sources[0].path is None else ""
        raise InputError(f"unexpected argument '{rest[0]}'{hint}")


def load_spec(
    paths: Sequence[str], given: dict[str, Any], least: int = 0, most: int = 0, what: str = ""
) -> tuple["Spec", list[str]]:
    """The one specification, and the paths after it, of which there must be from `least` to `most`."""
    sources, rest = sources_of(paths, given)
    if len(sources) > 1:
        raise InputError("this command takes one specification; join several formulas with &")
    if len(rest) < least:
        raise InputError(f"give {what} after the specification")
    refuse_further(rest[most:], sources)
    return sources[0].load(), rest
