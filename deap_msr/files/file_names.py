"""File names from users' text."""

import re
from collections.abc import Iterable

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A name for each that stays in its folder and is distinct on any file system.

    >>> list(file_stems(["../a b", "A_B", "nul"]).values())
    ['a_b', 'A_B-2', 'nul_']
    """
    stems: dict[str, str] = {}
    taken = set()
    for name in names:
        base = re.sub(r"[^\w-]+", "_", name).strip("_-")[:48] or "unnamed"
        stem = base = base + "_" * bool(_RESERVED.fullmatch(base))
        copy = 1
        while stem.casefold() in taken:
            copy += 1
            stem = f"{base}-{copy}"
        taken.add(stem.casefold())
        stems[name] = stem
    return stems
