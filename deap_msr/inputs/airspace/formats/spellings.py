"""What the readers of a zone's attributes share."""

import re
import unicodedata
from functools import lru_cache

REMEMBERED = 4096
"""Answers in each cache. A country's file repeats a few sets of keys, and a few hundred limits."""
LONGEST_KEY = 60
"""Characters. None that we know is half as long."""


@lru_cache(REMEMBERED)
def plain_key(key: str) -> str:
    """
    >>> plain_key("Limite inférieure (m)"), plain_key("LOWER_VAL")
    ('limiteinferieurem', 'lowerval')
    """
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", key[:LONGEST_KEY]).lower())


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())
