"""The long checks that have finished, kept with their analysis: each under the result that it is about."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, get_type_hints
from weakref import WeakKeyDictionary

import numpy as np

from pwgc_core.export.packing import fingerprint, typed
from pwgc_core.inference.result import Result

if TYPE_CHECKING:
    from pwgc_core.checks.report import CheckReport

_MOST_RESULTS = 20
_KEYS: WeakKeyDictionary[Result, str] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class KeptChecks:
    """For each result's `content_key`, the latest last, its checks by their names in `CheckReport`.

    Their types are checked only when they are read, since the app's first picture does not load the checks.
    """

    by_result: dict[str, dict[str, Any]] = field(default_factory=dict)

    def holding(self, key: str, checks: dict[str, Any]) -> "KeptChecks":
        others = [item for item in self.by_result.items() if item[0] != key][1 - _MOST_RESULTS :]
        return KeptChecks(dict(others) | {key: checks})


def content_key(result: Result) -> str:
    """The same for two results only if their prepared data, settings and edges are, whoever computed them."""
    if result not in _KEYS:
        data, edges = result.data, np.array([result.sources, result.targets], np.int64)
        values = [data.names, data.labels, data.factors, data.scale, np.concatenate(data.times), np.vstack(data.series)]
        _KEYS[result] = fingerprint([values, result.settings, edges])
    return _KEYS[result]


def checked_extras(result: Result) -> dict[str, KeptChecks]:
    """Whatever long checks `check_result` has run on `result`, as an analysis's extras."""
    from pwgc_core.checks.report import CHECKED

    return {"checks": KeptChecks({content_key(result): CHECKED[result]})} if CHECKED.get(result) else {}


def kept_report(result: Result, extras: Mapping[str, Any]) -> "CheckReport":
    """The checks of `result`, with the long ones that an analysis's `extras` hold for it."""
    from pwgc_core.checks.report import CheckReport

    kept, hints, found = extras.get("checks"), get_type_hints(CheckReport), {}
    for name, check in kept.by_result.get(content_key(result), {}).items() if kept else ():
        with suppress(TypeError, KeyError):  # one that this release cannot read is run again
            found[name] = typed(check, hints[name])
    return CheckReport(result, **found)
