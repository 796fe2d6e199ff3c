"""How many fish a weir crew should have sampled."""

import re
from typing import NamedTuple


class Schedule(NamedTuple):
    """`take` fish of `every` so many, or `take` fish a week when `every` is None."""

    take: int
    every: int | None = None

    @classmethod
    def parse(cls, text: str) -> "Schedule":
        words = text.strip().lower()
        if match := re.fullmatch(r"(\d{1,6}) ?(?:a|per|each|/) ?week", words):
            return cls(int(match[1]))
        match = re.fullmatch(r"(\d{1,6}) ?(?:in|of|per|:|/)(?: every)? ?(\d{1,6})", words)
        if match and 0 < int(match[1]) <= int(match[2]):
            return cls(int(match[1]), int(match[2]))
        raise ValueError('should read like "1 in 37", "10 of every 40" or "50 a week"')

    def __str__(self) -> str:
        if self.every is None:
            return f"{self.take} a week"
        return f"1 in {self.every}" if self.take == 1 else f"{self.take} of every {self.every}"

    def required(self, counted: int, weeks_begun: int) -> int:
        """Samples owed in all. "1 in 37" falls due after each 37th fish; "10 of every 40" is the first 10."""
        if self.every is None:
            return self.take * weeks_begun
        blocks, rest = divmod(counted, self.every)
        return blocks * self.take + (min(rest, self.take) if self.take > 1 else 0)
