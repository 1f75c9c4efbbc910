"""HTML and SVG elements. Any string that is not already `Markup` is escaped."""

from __future__ import annotations

from html import escape

from exactfr.text import printable


class Markup(str):
    """Text that is known to be well-formed HTML."""


def joined(*children: str | None) -> Markup:
    return Markup("".join(c if isinstance(c, Markup) else _escaped(c) for c in children if c))


def tag(name: str, /, *children: str | None, **attributes: object) -> Markup:
    """An element. An underscore in an attribute's name stands for a hyphen, and is dropped at the end.

    >>> tag("p", "a < b", tag("b", "!"), class_="x", data_id='"', title=None)
    '<p class="x" data-id="&quot;">a &lt; b<b>!</b></p>'
    """
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    closing = "" if name in ("meta", "input") else f"</{name}>"
    return Markup(f"<{name}{listed}>{joined(*children)}{closing}")


def _escaped(text: str) -> str:
    # A mark that reverses the text's direction could disguise a verdict, and a surrogate cannot be encoded.
    return escape("\n".join(map(printable, text.split("\n"))))
