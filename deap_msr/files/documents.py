"""JSON documents, read with errors that name the place."""

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from deap_msr.errors import InputError, located, shown, suggestion
from deap_msr.files.text import read_text

Value = TypeVar("Value")
Default = TypeVar("Default")

_NEXT_DOCUMENT = re.compile(r"[^\s\x1e]")


def read_json(path: Path) -> Any:
    return parse_json(read_text(path))


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("is empty")
    with _explaining(text):
        return json.loads(text, object_pairs_hook=_without_repeats)


def parse_json_sequence(text: str, revise: Callable[[dict[str, Any]], Any]) -> list[Any]:
    """One document or several, as in JSON Lines and RFC 8142. `revise` gets each object as soon as it is parsed."""
    decoder = json.JSONDecoder(object_pairs_hook=lambda pairs: revise(_without_repeats(pairs)))
    documents = []
    end = 0
    with _explaining(text):
        while following := _NEXT_DOCUMENT.search(text, end):
            document, end = decoder.raw_decode(text, following.start())
            documents.append(document)
    if not documents:
        raise InputError("is empty")
    return documents


@contextmanager
def _explaining(text: str) -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError as error:
        near = shown(text[max(0, error.pos - 15) : error.pos + 15])
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON near {near}: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None


def json_value(value: Any) -> Any:
    """For `json`'s `default`: NumPy's numbers and arrays."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"{shown(value)} cannot be stored; genes and statistics must be numbers, text or lists of them")


def plain(value: Any) -> Any:
    """Data from Python, with NumPy's and pandas' types replaced by JSON's. A DataFrame's empty cells are left out."""
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        frame = (
            value.reset_index() if any(value.index.names) and not set(value.index.names) & set(value.columns) else value
        )
        cells = zip(frame.to_dict("records"), frame.notna().to_dict("records"), strict=True)
        return [{str(key): plain(cell) for key, cell in row.items() if given[key]} for row, given in cells]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if type(value).__name__ in ("datetime64", "float32"):  # Their `tolist` gives nanoseconds, or false digits.
        return str(value) if type(value).__name__ == "datetime64" else float(str(value))
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        values = " and ".join(shown(value) for name, value in pairs if name == key)[:130]
        raise InputError(f"the key {shown(key)} appears twice in one object, as {values}; keep one")
    return result


class Fields:
    """One JSON object. A null counts as absent. With `keys`, any other key is an error."""

    def __init__(self, value: object, keys: Collection[str] | None = None) -> None:
        if not isinstance(value, Mapping):
            raise InputError(f"{shown(value)} must be an object, in {{...}}")
        for key in value:
            if keys is not None and key not in keys:
                raise InputError(f"unknown key {shown(key)}; {suggestion(key, keys)}")
        self.values = value

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def optional(self, key: str, parse: Callable[[Any], Value], default: Default) -> Value | Default:
        return self.required(key, parse) if key in self else default

    def required(self, key: str, parse: Callable[[Any], Value]) -> Value:
        if key not in self:
            raise InputError(f"{key!r} is missing")
        try:
            return parse(self.values[key])
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    def each(self, key: str, parse: Callable[[Any], Value], most: int | None = None) -> list[Value]:
        """The items of a list, which may be absent."""
        items = self.values[key] if key in self else []
        if not isinstance(items, list | tuple):
            raise InputError(f"{key}: {shown(items)} must be a list, in [...]")
        if most is not None and len(items) > most:
            raise InputError(f"{key}: there are {len(items):,}; the limit is {most:,}")
        results = []
        for index, item in enumerate(items):
            name = f" ({shown(item['id'])})" if isinstance(item, Mapping) and "id" in item else ""
            with located(f"{key}[{index}]{name}"):
                results.append(parse(item))
        return results

    def check_format(self, newest: int) -> None:
        number = self.values.get("format", newest)
        if isinstance(number, str):
            raise InputError(f"format: {shown(number)} must be a number, without quotes")
        if isinstance(number, bool) or number not in range(1, newest + 1):
            raise InputError(f"format: {shown(number)} is unknown; this release reads up to format {newest}")
