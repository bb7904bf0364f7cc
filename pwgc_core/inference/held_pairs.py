"""What a saved result holds of large data: some pairs' values, in place of a matrix of all."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class HeldPairs:
    """One value for each of some pairs, whose `codes` (source × variables + target) ascend."""

    codes: np.ndarray
    values: np.ndarray

    def get(self, codes: np.ndarray) -> np.ndarray | None:
        """None unless all are held."""
        places = np.searchsorted(self.codes, codes)
        is_held = np.all(places < len(self.codes)) and np.array_equal(self.codes[places], codes)
        return self.values[places] if is_held else None


class PairMatrix(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands in for a [source, target] array, and asks for the `whole` only when the `held` pairs will not do."""

    def __init__(self, variables: int, held: HeldPairs, whole: Callable[[], np.ndarray]) -> None:
        self.shape, self._held, self._whole = (variables, variables), held, whole

    def __getitem__(self, key: Any) -> Any:
        sources, targets = (np.broadcast_to(ends, self.shape)[key] for ends in np.indices(self.shape, sparse=True))
        found = self._held.get(sources * self.shape[0] + targets)
        return self._whole()[key] if found is None else found

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(self._whole(), dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **keywords: Any) -> Any:
        return getattr(ufunc, method)(*(self._whole() if each is self else each for each in inputs), **keywords)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._whole(), name)

    def __len__(self) -> int:
        return self.shape[0]
