"""Shell patterns over paths within the tree."""
import fnmatch
import re
from typing import Iterable


class Patterns:
    """One with no slash matches a name at any depth, and any other a path from the top.

    A pattern that matches a directory matches everything below it.
    """

    def __init__(self, patterns: Iterable[str]) -> None:
        self._names = []
        self._paths = []
        for pattern in patterns:
            pattern = pattern.rstrip("/")
            if pattern and "/" not in pattern:
                self._names.append(re.compile(fnmatch.translate(pattern)))
                continue
            top = pattern.removeprefix("./").lstrip("/") or "*"
            self._paths += [re.compile(fnmatch.translate(form)) for form in (top, top + "/*")]

    def __bool__(self) -> bool:
        return bool(self._names or self._paths)

    def match(self, path: str) -> bool:
        return (any(pattern.match(name) for pattern in self._names for name in path.split("/"))
                or any(pattern.match(path) for pattern in self._paths))
