"""The command line that the simulations share."""

import argparse


def simulation_options(about: str | None, trials: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("word", nargs="?", default="", help="run only the designs whose name holds this")
    parser.add_argument("--trials", type=int, default=trials)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, help="processes to use; by default one for each core")
    return parser.parse_args()
