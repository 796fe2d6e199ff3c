"""Regular expressions that are compiled when they are first used. Most runs use few of them."""

import re
from typing import Any, cast


class _Deferred:
    def __init__(self, text: str, flags: int) -> None:
        self._arguments = text, flags

    def __getattr__(self, name: str) -> Any:
        """Called once for each method, which is then found directly."""
        method = getattr(re.compile(*self._arguments), name)
        setattr(self, name, method)
        return method


def regex(text: str, flags: int = 0) -> re.Pattern[str]:
    return cast(re.Pattern[str], _Deferred(text, flags))
