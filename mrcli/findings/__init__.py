"""Problems and remarks about the data, and the exceptions that stop a run."""

from mrcli.findings.finding import (
    NOWHERE,
    VALUE,
    Choice,
    DataError,
    Finding,
    Level,
    Place,
    UsageError,
    error,
    note,
    stop_on_errors,
    waivable,
    warning,
)

__all__ = [
    "NOWHERE",
    "VALUE",
    "Choice",
    "DataError",
    "Finding",
    "Level",
    "Place",
    "UsageError",
    "error",
    "note",
    "stop_on_errors",
    "waivable",
    "warning",
]
