"""One visitor's analysis as it changes, and the way back."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any
from uuid import uuid4

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import EXTRAS, Analysis, Draft, Part, SourceFiles
from pwgc_core.export.packing import MemoryFile, is_file
from pwgc_core.export.store import Slot
from pwgc_core.inference.settings import RECOMMENDED, Settings
from pwgc_core.text import listing
from pwgc_core.workspace.following import new_names
from pwgc_core.workspace.inputs import Inputs
from pwgc_core.workspace.parts import GUIDES, KINDS, file_part, last_of

Change = Callable[[Inputs], Inputs]
_MOST_STEPS, _MOST_EARLIER = 20, 3  # a step may hold a Dataset, and an earlier workspace holds its files too
# What the scratch keeps when the data are corrected. The rest was worked out from them.
_LASTING = {*EXTRAS, "named_only", "gene_choice"}


@dataclass(frozen=True)
class Step:
    """A change in `words`, and the workspace as it stood on the other side of it."""

    words: str
    work: Workspace
    inputs: Inputs
    origin: dict[str, Any]
    scratch: dict[str, Any]
    token: str


class Workspace:
    """Pages may assign to `settings` and `preparation`, and then rerun. The `fields` are those of `Analysis`.

    A method that may load other data returns the workspace to go on in.

    Attributes:
        inputs: The parts in use, from which `name`, `data`, `preparation`, `known` and `source` follow.
        waiting: Inputs that do not read yet, and so are not used: new data, or the correction in `waiting_words`.
        drafts: The cells that were typed but are not in use, by the table's name and the kind of part.
        origin: Where the data came from, for the Python lines; `export/script.py` gives its forms.
        scratch: Whatever pages keep about these data, such as the chosen gene. What `EXTRAS` names is saved.
        slot: Where it is kept on disk.
        token: Differs with the data; put it in the key of a widget that must reset with them.
        done, undone: The steps that can be undone, and redone. They reach back to earlier data.
    """

    def __init__(self, name: str, data: Dataset, slot: Slot | None = None, **fields: Any) -> None:
        analysis = Analysis(name, data, **fields)
        self._settings, self.inputs, self.origin = Settings(**analysis.settings), Inputs.of(analysis), analysis.origin
        self.scratch: dict[str, Any] = {"named_only": analysis.named_only, "outcome": analysis.outcome}
        self.scratch |= {"response_prior": self.inputs.prior} | analysis.extras
        if not (analysis.outcome or self._settings.prior):  # saved edges keep the settings that gave them
            self._settings = replace(self._settings, prior=self.inputs.network("prior").value)
        source = analysis.source or SourceFiles([])
        self.drafts: dict[tuple[str, str], Draft] = dict(source.drafts)
        self.waiting: Inputs | None = None
        if source.waiting:
            waiting = (Inputs.read if source.correction is None else self.inputs.with_parts)(source.waiting)
            self.waiting = None if waiting.data else waiting
        self.waiting_words = source.correction or ""
        self._displaced: Inputs | None = None  # what waited when the last table came, which may have been no table
        self.slot, self.token = slot or Slot(), uuid4().hex
        self.done, self.undone = deque[Step](maxlen=_MOST_STEPS), deque[Step]()

    @property
    def name(self) -> str:
        return self.inputs.name

    @property
    def data(self) -> Dataset:
        """As read, before preparation."""
        return self.inputs.data or self.inputs.reading.dataset()

    @property
    def source(self) -> SourceFiles:
        waiting = list(self.waiting.parts) if self.waiting else []
        correction = self.waiting_words if self.shown.before else None
        return replace(self.inputs.source, waiting=waiting, correction=correction, drafts=dict(self.drafts))

    @property
    def shown(self) -> Inputs:
        return self.waiting or self.inputs

    @property
    def preparation(self) -> dict[str, Any]:
        return self.inputs.preparation

    @preparation.setter
    def preparation(self, keywords: dict[str, Any]) -> None:
        if keywords != self.preparation:
            self.apply(lambda inputs: inputs.prepare(keywords), "Changed the preparation.")

    @property
    def settings(self) -> Settings:
        """Their regulators and prior are parts of the inputs. No other setting is undone."""
        return self._settings

    @settings.setter
    def settings(self, new: Settings) -> None:
        if new.regulators != self._settings.regulators:
            self.apply(lambda inputs: inputs.list_regulators(new.regulators), "Changed the regulators.")
        if new.prior != self._settings.prior:
            self.apply(lambda inputs: inputs.list_prior(new.prior), "Changed the prior network.")
        self._settings = new

    @property
    def known(self) -> pd.DataFrame | None:
        return self.inputs.network("known").value

    def apply(self, change: Change, words: str) -> None:
        """Make a change that needs no reading of the table, to the data in use and to any correction that waits."""
        self._use(change(self.inputs), words)
        if self.waiting and self.waiting.before:
            self.waiting = change(self.waiting)

    def take(self, parts: Sequence[Part]) -> Workspace:
        """Tables are new data, with whatever came beside them. Other parts join the data that are `shown`."""
        if any(part.kind == "table" for part in parts):
            self._displaced, self.waiting = self.waiting, Inputs.read(parts, self._strays())
            return self.attempt(self.waiting, "")
        inputs, words = self.shown.add(*parts), list(map(self.shown.said, parts))
        unfit = [part.name for part in inputs.parts[-len(parts) :] if inputs.why_unused(part)]
        if unfit and inputs.data:
            words.append(f"Not used: {listing(unfit)}.")
        if inputs.before and self.waiting and not last_of(parts, *GUIDES):  # no answer, so not to be discarded with it
            self.apply(lambda inputs: inputs.add(*parts), " ".join(words))
            return self
        return self.attempt(inputs, " ".join(words))

    def _strays(self) -> list[Part]:
        """Files that may be for the next table: those that do not fit these data, or came with a table that waits."""
        fitting = [part for part in self.inputs.parts if not self.inputs.misfit(part)]
        strays = [part for part in self.inputs.parts if part not in fitting]
        if waiting := self.waiting:
            in_use = {(part.kind, part.name) for part in fitting} if waiting.before else set()
            strays += [part for part in waiting.parts if (part.kind, part.name) not in in_use]
        files = {(part.kind, part.name): part.file for part in strays if part.file and part.kind != "table"}
        return [file_part(kind, file) for (kind, _), file in files.items()]

    def retake(self, part: Part, kind: str) -> Workspace:
        """Take a file for another `kind` of part, or for ``"new"`` data."""
        shown, work = self.shown, self
        if kind == "new":
            return self.attempt(shown.remove(part), f"Removed {part.name}.").take([file_part("table", part.file)])
        other, words = file_part(kind, part.file), f"Took {part.name} for the {KINDS[kind]}."
        if shown.all("table") != [part]:
            return self.attempt(shown.swap(part, other), words)
        # So these were no new data, and their files belong to the data before them.
        if self.waiting and not self.waiting.before:
            self.waiting = self._displaced
        elif earlier := [step.work for step in self.done if step.work is not self]:
            work = self.make_way_for(earlier[-1])
            work.waiting = self._displaced
        else:
            raise InputError("That would leave no expression table. Load one first, and then drop this file again.")
        files = [file_part(each.kind, each.file) for each in shown.parts if each.file is not None and each is not part]
        return work.attempt(work.shown.add(other, *files), words)

    def attempt(self, inputs: Inputs, words: str) -> Workspace:
        """Go on with a changed version of what is `shown`, once it reads."""
        is_new = self.waiting is not None and self.waiting.before is None
        if self.waiting is None:  # the step is named after what began it, not after the answers that it took
            self.waiting_words = words
        self.waiting = None if inputs.data else inputs
        if not inputs.data:
            return self
        if not is_new:
            self._use(inputs, self.waiting_words)
            return self
        settings = settings_for_new_data(self.settings, RECOMMENDED)
        new = Workspace(inputs.name, inputs.data, settings=vars(settings), origin=_origin(inputs, {}))
        new._move_to(inputs, {}, new.token)
        new._displaced = self._displaced
        new.drafts = {key: self.drafts.pop(key) for key in list(self.drafts) if key[0] == new.name}
        return self.make_way_for(new)

    def discard(self) -> Workspace:
        """Forget what waits."""
        self.waiting = None
        return self

    def make_way_for(self, new: Workspace) -> Workspace:
        """Let other data take over, as a step that can be undone."""
        self._record(f"Loaded {new.name}.")
        while len({step.work for step in self.done}) > _MOST_EARLIER:
            self.done.popleft()
        self.waiting, new.done, new.undone = None, self.done, self.undone
        return new

    def undo(self, *, redo: bool = False) -> Workspace:
        """Take back the last step, or take it again."""
        steps, others = (self.undone, self.done) if redo else (self.done, self.undone)
        if not steps:
            return self
        step, self.waiting = steps.pop(), None
        others.append(self._step(step.words))
        step.work._move_to(step.inputs, step.scratch, step.token)
        step.work.origin = step.origin
        return step.work

    def _step(self, words: str) -> Step:
        return Step(words, self, self.inputs, self.origin, dict(self.scratch), self.token)

    def _record(self, words: str) -> None:
        self.done.append(self._step(words))
        self.undone.clear()

    def _use(self, inputs: Inputs, words: str) -> None:
        if inputs.parts == self.inputs.parts:
            return
        self._record(words)
        if inputs.recipe is not self.inputs.recipe:
            self.origin = _origin(inputs, self.origin)
        self._move_to(inputs, {}, uuid4().hex)

    def _move_to(self, inputs: Inputs, scratch: dict[str, Any], token: str) -> None:
        """`scratch` and `token` are for the case that the data are others."""
        for name, kind in [key for key in self.drafts if key[0] == self.name]:  # the table may be replaced
            self.drafts[inputs.name, kind] = self.drafts.pop((name, kind))
        old, old_prior, self.inputs = self.data, self.inputs.network("prior").value, inputs
        self._settings = replace(self._settings, regulators=inputs.regulators)
        if (prior := inputs.network("prior").value) is not old_prior:
            self._settings, self.scratch["response_prior"] = replace(self._settings, prior=prior), inputs.prior
        if self.data is not old:
            is_alike = all(getattr(self.data, name) is getattr(old, name) for name in ("series", "names", "factors"))
            lasting = _LASTING if is_alike and self.data.scale == old.scale else _LASTING - {"pin"}
            self.scratch = scratch | {name: value for name, value in self.scratch.items() if name in lasting}
            self.token = token
        if self.data.names != old.names:
            self._follow_genes(old)

    def _follow_genes(self, old: Dataset) -> None:
        lists, gene = (self._settings.forbid, self._settings.require), self.scratch.get("gene")
        names = new_names({gene or "", *(name for pairs in lists for pair in pairs for name in pair)}, old, self.data)
        forbid, require = (tuple((names[a][0], names[b][0]) for a, b in pairs) for pairs in lists)
        self._settings = replace(self._settings, forbid=forbid, require=require)
        self.scratch["gene"] = gene and names[gene][0]


def settings_for_new_data(settings: Settings, method: str | None) -> Settings:
    """They stay, except those that describe the old data, and a pair test chosen for another method."""
    if method and method != settings.method:
        settings = replace(settings, method=method, test="auto")
    return replace(settings, p_max=None, regulators=None, prior=None, adjust="auto", forbid=(), require=())


def _origin(inputs: Inputs, before: dict[str, Any]) -> dict[str, Any]:
    """Where Python finds the same data; nowhere if any of them were typed in, or came from a saved analysis."""
    files, keywords = inputs.source.files, inputs.source.options
    guides = {name: value for name, value in keywords.items() if is_file(value)}
    if not files:
        return {} if keywords.keys() - {"scale"} else before
    if any(isinstance(file, MemoryFile) for file in [*files, *guides.values()]):
        return {}
    is_sample = "sample" in before and all(isinstance(file, PathLike) for file in files)
    place = {"sample": before["sample"]} if is_sample else {"files": [file.name for file in files]}
    return place | {"reading": keywords | {name: file.name for name, file in guides.items()}}
