"""Values to JSON and back, with arrays and files as members beside it. docs/exports.md gives the forms.

A file never names a class. What comes back is plain data, and `typed` checks it against the type that the code expects.
"""

import hashlib
import io
import json
import os
from collections.abc import Callable, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import fields, is_dataclass, replace
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.notes import Note, Remedy, Severity

KIND = "$"
_SCALARS = {NoneType, bool, int, float, str}
_COLUMN_TYPES = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}
_WITH_GAPS = {"bool": "boolean", "int64": "Int64"}


class MemoryFile(io.BytesIO):
    """A named file that is nowhere on disk: pasted text, or a part of a saved analysis."""

    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(content)
        self.name = name


def is_file(value: Any) -> bool:
    """Whether `value` is a path object or a file in memory. A string is text, never a path."""
    return isinstance(value, os.PathLike | io.BytesIO)


class Packer:
    """Turns values into what JSON can hold, and gathers their binary `members`."""

    def __init__(self) -> None:
        self.members: dict[str, bytes] = {}

    def pack(self, value: Any) -> Any:
        if type(value) in _SCALARS:
            return value
        if isinstance(value, Note):
            remedies = [[remedy.advice, self.pack(remedy.options)] for remedy in value.remedies]
            return {KIND: "note", **vars(value), "remedies": remedies}
        if isinstance(value, Dataset):
            stacked = np.concatenate(value.series).astype("<f8", copy=False)
            about = _fields(value) | {"times": [times.tolist() for times in value.times]}
            del about["series"]
            return {KIND: "dataset", "values": self._add("values", ".f64", stacked.tobytes()), **self.pack(about)}
        if isinstance(value, pd.DataFrame):
            index = None if pd.api.types.is_integer_dtype(value.index) else self._column(value.index.to_series())
            return {KIND: "table", "columns": [self._column(value[name]) for name in value], "index": index}
        if is_file(value):
            content = value.getvalue() if isinstance(value, io.BytesIO) else Path(value).read_bytes()
            name = Path(getattr(value, "name", "")).name
            return {KIND: "file", "name": name, "content": self._add("file", ".bin", content)}
        if isinstance(value, np.ndarray):
            np.save(buffer := io.BytesIO(), value, allow_pickle=False)
            return {KIND: "array", "content": self._add("array", ".npy", buffer.getvalue())}
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, Enum):
            return value.value
        if is_dataclass(value):
            value = _fields(value)
        if isinstance(value, Mapping):
            if KIND not in value and all(isinstance(key, str) for key in value):
                return {key: self.pack(item) for key, item in value.items()}
            return {KIND: "mapping", "items": self.pack(list(value.items()))}
        if isinstance(value, list | tuple | AbstractSet):
            items = sorted(value) if isinstance(value, AbstractSet) else value
            return [item if type(item) in _SCALARS else self.pack(item) for item in items]
        raise TypeError(f"A saved analysis cannot hold a {type(value).__name__}.")

    def _column(self, column: pd.Series) -> dict[str, Any]:
        is_text = pd.api.types.is_string_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype)
        kind = _COLUMN_TYPES.get(column.dtype.kind, "str" if is_text else "object")
        if isinstance(column.dtype, pd.api.extensions.ExtensionDtype):
            kind = _WITH_GAPS.get(kind, kind)
        cells = column.astype(object).where(column.notna(), None).tolist()
        return {"name": column.name, "type": kind, "cells": self.pack(cells)}

    def _add(self, stem: str, suffix: str, content: bytes) -> str:
        if same := [name for name, other in self.members.items() if name.endswith(suffix) and other == content]:
            return same[0]  # such as data that needed no preparation
        number = 1 + sum(name.startswith(stem) for name in self.members)
        name = f"{stem}{number if number > 1 else ''}{suffix}"
        self.members[name] = content
        return name


def _fields(value: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value) if field.init}


def fingerprint(value: Any) -> str:
    """The same for two values only if all that would be saved of them is."""
    packer = Packer()
    digest = hashlib.sha256(json.dumps(packer.pack(value)).encode())
    for content in packer.members.values():
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()


class Unpacker:
    """The inverse of `Packer`, given a function that reads a member. A dataclass comes back as a dict."""

    def __init__(self, read: Callable[[str], bytes]) -> None:
        self._read = read

    def unpack(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.unpack(item) if isinstance(item, list | dict) else item for item in value]
        if not isinstance(value, dict):
            return value
        parts = {key: self.unpack(item) for key, item in value.items() if key != KIND}
        return self.build(value[KIND], parts) if KIND in value else parts

    def build(self, kind: str, parts: dict[str, Any]) -> Any:
        if kind == "dataset":
            return _dataset(self._read(parts.pop("values")), parts)
        if kind == "array":
            return np.load(io.BytesIO(self._read(parts["content"])), allow_pickle=False)
        if kind == "note":
            remedies = [Remedy(typed(advice, str), **options) for advice, options in parts["remedies"]]
            severity = typed(parts["severity"], Severity)
            return Note(typed(parts["code"], str), typed(parts["text"], str), *remedies, severity=severity)
        if kind == "table":
            table = pd.DataFrame({column["name"]: _cells(column).array for column in parts["columns"]})
            return table if parts["index"] is None else table.set_axis(pd.Index(_cells(parts["index"])))
        if kind == "file":
            return MemoryFile(typed(parts["name"], str), self._read(parts["content"]))
        if kind == "mapping":
            return {tuple(key) if isinstance(key, list) else key: item for key, item in parts["items"]}
        raise ValueError(kind)


def _cells(column: dict[str, Any]) -> pd.Series:
    if column["type"] not in (*_COLUMN_TYPES.values(), *_WITH_GAPS.values(), "str", "object"):
        raise ValueError("type")
    return pd.Series(typed(column["cells"], list), dtype=column["type"], name=column["name"])


def _dataset(values: bytes, about: dict[str, Any]) -> Dataset:
    times, hints = about.pop("times"), get_type_hints(Dataset)
    about = {key: typed(value, hints[key]) for key, value in about.items()}
    names, lengths = about.pop("names"), [len(part) for part in times]
    series = np.split(np.frombuffer(values, "<f8").reshape(sum(lengths), len(names)), np.cumsum(lengths)[:-1])
    return replace(Dataset.from_arrays(series, names, times=times, labels=about.pop("labels")), **about)


def typed(value: Any, hint: Any) -> Any:
    """Unpacked `value` as the type `hint`: a class, a dataclass, or a union, sequence, set or mapping of those.

    Raises:
        TypeError: If it is something else.
    """
    kind, arguments = get_origin(hint) or hint, get_args(hint)
    if hint is Any or type(value) is hint or (kind is Literal and value in arguments):
        return value
    if kind in (Union, UnionType):
        for option in arguments:
            try:
                return typed(value, option)
            except TypeError:
                continue
    elif kind is float and type(value) is int:
        return float(value)
    elif _is_a(kind, Enum) and type(value) is int:
        return kind(value)
    elif isinstance(value, list):
        if hasattr(kind, "_fields"):  # a named tuple
            return kind(*map(typed, value, get_type_hints(kind).values()))
        if kind is tuple and arguments and arguments[-1] is not ...:
            if len(value) == len(arguments):
                return tuple(map(typed, value, arguments))
        elif kind in (tuple, set, frozenset) or _is_a(list, kind):
            items = [typed(item, arguments[0]) for item in value] if arguments else value
            return kind(items) if kind in (tuple, set, frozenset) else items
    elif isinstance(value, dict):
        if _is_a(dict, kind):
            keys, items = arguments or (Any, Any)
            return {key if isinstance(key, tuple) else typed(key, keys): typed(v, items) for key, v in value.items()}
        if isinstance(kind, type) and is_dataclass(kind) and kind is not Dataset:
            hints = get_type_hints(kind)
            if value.keys() <= hints.keys():
                return kind(**{key: typed(item, hints[key]) for key, item in value.items()})
    elif type(value) not in _SCALARS and _is_a(type(value), kind):
        return value
    raise TypeError(hint)


def _is_a(actual: type, wanted: Any) -> bool:
    return isinstance(actual, type) and isinstance(wanted, type) and issubclass(actual, wanted)
