"""What can become of an ordered pair."""

from enum import IntEnum


class Fate(IntEnum):
    """One byte a pair. Users see the `key`."""

    NOT_TESTED = 0
    NOT_SIGNIFICANT = 1
    BIDIRECTIONAL = 2
    BACKWARD = 3
    INDIRECT = 4
    CONFOUNDED = 5
    KEPT = 6
    REMOVED = 7
    ADDED = 8

    @property
    def key(self) -> str:
        return self.name.lower()
