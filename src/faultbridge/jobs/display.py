"""A result as Python's prompt and a notebook show it: its fields by name, long ones cut short."""

import dataclasses
import html
from collections.abc import Mapping, Sequence
from typing import Any

from faultbridge.runtime.text import figure, printable

_MOST_TEXT_ITEMS = 8
_MOST_HTML_ITEMS = 50
_LONGEST_TEXT = 160
_LONGEST_HTML = 1000


def as_text(result: Any, properties: Sequence[str]) -> str:
    """The result's type, then a line for each field, or for each item of a field."""
    fields = _fields_of(result, properties)
    width = max(map(len, fields), default=0)
    lines = [type(result).__name__]
    for name, value in fields.items():
        for number, item in enumerate(_item_texts(value)):
            label = "" if number else name
            lines.append(f"  {label:{width}}  {_shortened(item, _LONGEST_TEXT)}")
    return "\n".join(lines)


def as_html(result: Any, properties: Sequence[str]) -> str:
    """A table with a row for each field. A field that holds records is a table itself."""
    rows = [
        f"<tr><th>{name}</th><td>{_field_html(value)}</td></tr>"
        for name, value in _fields_of(result, properties).items()
    ]
    # The classes keep a notebook from reading a name with dollar signs as a formula.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption>{type(result).__name__}</caption>{''.join(rows)}</table>"
    )


def _fields_of(record: Any, properties: Sequence[str] = ()) -> dict[str, Any]:
    """The public fields that hold something."""
    names = [field.name for field in dataclasses.fields(record) if not field.name.startswith("_")]
    values = {name: getattr(record, name) for name in [*names, *properties]}
    return {name: value for name, value in values.items() if not _is_empty(value)}


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str | tuple | Mapping) and not value)


def _items(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return [f"{key}: {_text(item)}" for key, item in value.items()]
    if isinstance(value, str):
        return value.splitlines()
    return list(value) if isinstance(value, tuple) else [value]


def _item_texts(value: Any, most: int = _MOST_TEXT_ITEMS) -> list[str]:
    items = _items(value)
    texts = [_text(item) for item in items[:most]]
    if len(items) > most:
        texts.append(f"… and {len(items) - most:,} more")
    return texts


def _text(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, float):
        return figure(value)
    if _is_value_at_a_time(value):
        return f"at {figure(value[0])}: {_text(value[1])}"
    if isinstance(value, tuple | Mapping):
        return ", ".join(_item_texts(value))
    if _is_record(value):
        return "; ".join(f"{name} {_text(item)}" for name, item in _fields_of(value).items())
    return str(value)


def _is_value_at_a_time(value: Any) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], float)


def _is_record(value: Any) -> bool:
    """Whether it is a dataclass that has no words of its own for itself."""
    return dataclasses.is_dataclass(value) and "__str__" not in vars(type(value))


def _shortened(text: str, longest: int) -> str:
    return printable(text if len(text) <= longest else text[: longest - 1] + "…")


def _escaped(text: str) -> str:
    return html.escape(_shortened(text, _LONGEST_HTML))


def _field_html(value: Any) -> str:
    if isinstance(value, tuple) and _is_record(value[0]):
        return _records_html(value)
    return "<br>".join(map(_escaped, _item_texts(value, _MOST_HTML_ITEMS)))


def _records_html(records: Sequence[Any]) -> str:
    shown = [_fields_of(record) for record in records[:_MOST_HTML_ITEMS]]
    titles = list(dict.fromkeys(name for fields in shown for name in fields))
    rows = ["".join(f"<th>{title}</th>" for title in titles)]
    for fields in shown:
        cells = [_escaped(_text(fields.get(title, ""))) for title in titles]
        rows.append("".join(f"<td>{cell}</td>" for cell in cells))
    table = "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
    rest = len(records) - len(shown)
    return f"{table}… and {rest:,} more" if rest else table
