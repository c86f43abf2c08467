"""The exit statuses that all commands share."""

from enum import IntEnum


class Exit(IntEnum):
    SUCCESS = 0
    NO_ANSWER = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    TERMINATED = 143
