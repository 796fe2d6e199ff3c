"""The `mrcli` command: setting the process up, before anything heavy is imported."""

import gc
import io
import os
import signal
import sys

from mrcli.cli.streams import StreamError, complain, printing_to


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows-1252 console cannot show every site name; an escape loses nothing and cannot crash.
            stream.reconfigure(errors="backslashreplace")
    # As an exception, a request to stop lets a half-done swap of files be undone.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Our matrices are tiny, so starting a pool of linear-algebra threads only costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would search every installed package for plugins, of which we use none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # A run builds many rows and frees few, so frequent collections would only walk them again and again.
    gc.set_threshold(5_000_000)
    from mrcli.cli.commands import build_app

    try:
        with printing_to(sys.stdout):
            build_app(*sys.argv[1:2])(prog_name="mrcli")
    except StreamError as failure:
        complain(failure)
        sys.exit(1)
    finally:
        gc.freeze()  # nor is there any point in a last collection on the way out


if __name__ == "__main__":
    main()
