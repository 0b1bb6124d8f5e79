"""Adding memory to a model's file, or taking it out again, with nothing else changed."""

import gzip
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import ModelError, warn
from ..files import PathLike, check_output, written_whole
from ..language.outline import Outline
from ..language.placement import MODEL, Annotations, Placement
from ..model.loading import checked_run, with_scale
from ..network.ambiguities import ambiguities
from ..sbml import antimony_text, submodels
from ..sbml.export import to_antimony
from ..sbml.source import Source, read_source
from .averages import changed_averages
from .stages import expanded

_FORMATS = {".xml": "sbml", ".sbml": "sbml", ".ant": "antimony", ".antimony": "antimony"}
_FORMATS[".txt"] = "antimony"


def _format(source: Source, output: PathLike | None, to: str | None) -> str:
    suffix = Path(str(output or "").lower().removesuffix(".gz")).suffix
    if suffix in (".omex", ".zip"):
        raise ModelError(f"Archives are read but not written. Let '{output}' end in .xml or .ant.")
    if to not in (None, "sbml", "antimony"):
        raise ModelError(f"to must be 'sbml' or 'antimony', not {to!r}.")
    return to or _FORMATS.get(suffix) or ("sbml" if source.is_sbml else "antimony")


def _edits(
    outline: Outline, remove: Sequence[str], additions: Sequence[tuple[str, str]]
) -> tuple[Outline, Annotations]:
    """The new text, and the statements of each element whose statements changed."""
    placement = Placement(outline)
    old = new = placement.read()
    for pattern in remove:
        new = placement.unannotated(new, pattern, None)
    for pattern, text in additions:
        new = placement.annotated(new, pattern, text)
    changed = {name: found for name, found in new.items() if found != old.get(name, [])}
    return Outline(placement.written(changed)), changed


def _in_antimony(source: Source, edited: Outline, changed: Annotations) -> str:
    """The user's Antimony text with other statements, if that can be done by editing its notes."""
    placement = Placement(edited)
    wanted = placement.read()
    changed = changed | {MODEL: wanted.get(MODEL, [])}
    if changed[MODEL] == Placement(source.as_written()).read().get(MODEL, []):
        del changed[MODEL]
    text = antimony_text.with_statements(source.text, placement.model.attributes["id"], changed)
    try:
        if Placement(Source(text, source.name, source.place).as_written()).read() == wanted:
            return text
    except ModelError:
        pass
    warn("The statements lie in submodels, so the Antimony text is written anew, as a flat model.")
    return to_antimony(edited.data.decode())


def convert(
    source: Any,
    output: PathLike | None = None,
    *,
    wait: Mapping[str, str] | None = None,
    annotate: Mapping[str, str] | None = None,
    remove: str | Sequence[str] = (),
    scale: float | None = None,
    stages: bool = False,
    to: str | None = None,
    overwrite: bool = False,
) -> str:
    """Change a model's annotations. Returns its text, and writes that to `output` if given.

    `wait` maps ids or globs to distributions, as in {"Reaction*": "gamma(shape=4)"}; `annotate`
    maps them to whole statements. `remove` first clears the matching elements. `stages` then
    turns integer gamma waits and delays into chains of plain reactions. The format is `to`
    ("sbml" or "antimony"), else that of the output's extension, else that of the source. The
    source's own file is replaced only with `overwrite`.
    """
    if not all(isinstance(given or {}, Mapping) for given in (wait, annotate)):
        raise ModelError("wait and annotate map ids to text, as in wait={'J': 'gamma(shape=2)'}.")
    if not isinstance(remove, Sequence):
        raise ModelError(f"remove takes ids or globs, such as '*', not {remove!r}.")
    if output is not None:
        is_path = isinstance(source, str | os.PathLike)
        check_output(output, [source] if is_path and not overwrite else [])
    given = read_source(source)
    kind = _format(given, output, to)
    if (given.is_sbml or kind == "antimony") and given.needs_its_archive():
        warn("The model names other files in its archive, so it is written as one flat model.")
        given = Source(given.flat().data.decode(), given.name)
    waits = {
        k: v if str(v).lower().split()[:1] == ["wait"] else f"wait {v}"
        for k, v in (wait or {}).items()
    }
    additions = [*waits.items(), *(annotate or {}).items()]
    remove = [remove] if isinstance(remove, str) else remove
    outline = given.as_written()
    if submodels.has_submodels(outline):
        own = Placement(outline).elements.keys() | {"model"}
        if stages or not {*remove, *dict(additions)} <= own:
            warn("The change reaches into submodels, so the model is written as one flat model.")
            outline = given.flat()
    elif stages or (kind == "antimony" and given.is_sbml):
        outline = given.flat()  # other tools' annotations would be lost
    edited, changed = _edits(outline, remove, additions)
    edited = with_scale(edited, scale)
    text = edited.data.decode()
    if additions or stages:
        run = checked_run(Source(text, given.name, given.place).flat())
        timed = [r.id for r in run.blueprint.network.reactions if r.id in changed]
        for message in (
            *ambiguities(run.blueprint.network),
            *changed_averages(run.blueprint.network, timed),
        ):
            warn(message)
        text = expanded(run) if stages else text
    if kind == "antimony" and (given.is_sbml or stages):
        text = to_antimony(Source(text, given.name, given.place).flat().data.decode())
    elif kind == "antimony":
        text = _in_antimony(given, edited, changed)
    if output is not None:
        with written_whole(output) as partial:
            packed = str(output).lower().endswith(".gz")
            partial.write_bytes(gzip.compress(text.encode()) if packed else text.encode())
    return text
