"""Standard output and standard error, which may be a closed pipe, a full disk or a Windows code page."""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


class StreamError(Exception):
    """What was printed did not arrive (exit status 1)."""


def _closed_pipe(problem: OSError, stream: TextIO) -> bool:
    """Windows reports a closed pipe as an invalid argument."""
    if sys.platform == "win32" and problem.errno == errno.EINVAL:
        return stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    return isinstance(problem, BrokenPipeError)


def _silence(stream: TextIO) -> None:
    """Python flushes again as it exits, and would print a traceback for what is still waiting."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def printing_to(stream: TextIO | None) -> Iterator[None]:
    """A reader that stops early, as `head` does, is no failure. Anything else that loses output is."""
    if stream is None:
        raise StreamError("it is closed")
    try:
        yield
        stream.flush()
    except OSError as problem:
        quiet = _closed_pipe(problem, stream)
        _silence(stream)
        if not quiet:
            raise StreamError(problem.strerror or str(problem)) from None


def complain(failure: StreamError) -> None:
    with suppress(StreamError), printing_to(sys.stderr):
        sys.stderr.write(f"error: Standard output cannot be written ({failure}). [cannot-write]\n")


def use_utf8(stream: TextIO) -> None:
    """Redirected on Windows, a stream would take the machine's code page."""
    if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")
