"""Progress on standard error: a bar on a terminal, and plain lines elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial

from mrcli.cli.streams import printing_to

LONG_RUN = 1_000_000


@contextmanager
def bootstrap_progress() -> Iterator[Callable[[int, int], None]]:
    """A bar that appears only once a bootstrap turns out to be long."""
    with ExitStack() as stack:

        @cache
        def started() -> Callable[..., None]:
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
            return partial(bar.update, bar.add_task("Bootstrap"))

        def advance(done: int, wanted: int) -> None:
            if wanted >= LONG_RUN and sys.stderr is not None and sys.stderr.isatty():
                started()(completed=done, total=wanted)

        yield advance


def _announce(step: str) -> None:
    with printing_to(sys.stderr):
        print(f"{step} ...", file=sys.stderr)


@contextmanager
def steps() -> Iterator[Callable[[str], None]]:
    if sys.stderr is None:
        yield lambda step: None
        return
    if not sys.stderr.isatty():
        yield _announce
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda step: status.update(Text(step))
