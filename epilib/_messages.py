"""Messages that name their remedy for a Python programmer, or for a user of the command line.

A `Message` is a text that remembers the template and the fields that it was made from. A field
that is a `Remedy` has two wordings. `str` gives the one with Python's keywords, and `as_flags` the
one with the command line's flags. No other field is touched, whatever it looks like.
"""

from collections.abc import Mapping
from typing import Any, Self


class Remedy(str):
    """Words that differ between Python and the command line.

    Parameters
    ----------
    in_python : str
        The wording with keywords, which is the text's own value.
    as_flags : str
        The wording with flags.
    options : mapping, optional
        The keywords that the remedy advises, each with the value to pass, or with None if the
        user has to choose the value.
    """

    as_flags: str
    options: Mapping[str, Any]

    def __new__(
        cls, in_python: str, as_flags: str = "", options: Mapping[str, Any] | None = None
    ) -> Self:
        remedy = super().__new__(cls, in_python)
        remedy.as_flags = as_flags
        remedy.options = options or {}
        return remedy


class Message(str):
    """A text made from a template, whose fields may be remedies or other messages.

    Parameters
    ----------
    template : str
        As for `str.format`. Without fields it is taken as it stands. Put text from a user's file
        in a field, never in the template, since it may hold braces.
    **fields
        The values of the template's fields.

    Examples
    --------
    >>> remedy = Remedy("pass complete=True", "pass --complete")
    >>> message = Message("The last {days} days look late: {remedy}.", days=3, remedy=remedy)
    >>> print(message)
    The last 3 days look late: pass complete=True.
    >>> print(as_flags(message))
    The last 3 days look late: pass --complete.
    """

    template: str  # messages of one kind share it
    fields: dict[str, Any]

    def __new__(cls, template: str, /, **fields: Any) -> Self:
        if isinstance(template, cls) and not fields:
            return template
        message = super().__new__(cls, template.format(**fields) if fields else template)
        message.template = template
        message.fields = fields
        return message

    def __deepcopy__(self, memo: object) -> Self:
        """A message never changes, and pandas copies a series' notes at every operation."""
        return self

    @property
    def remedies(self) -> list[Remedy]:
        """The remedies that the message offers, in the order of its fields."""
        found = []
        for value in self.fields.values():
            if isinstance(value, Message):
                found += value.remedies
            elif isinstance(value, Remedy) and value.options:
                found.append(value)
        return found


def as_flags(said: object) -> str:
    """The text of an error, a warning or a note, with its remedies as the command line's flags.

    Parameters
    ----------
    said : object
        A `Message`, a `Remedy`, or an exception or a warning that was made from one. Anything
        else gives its `str`.

    Returns
    -------
    str
    """
    if isinstance(said, BaseException) and said.args and isinstance(said.args[0], Message):
        said = said.args[0]
    if isinstance(said, Remedy):
        return said.as_flags
    if not isinstance(said, Message) or not said.fields:
        return str(said)
    fields = {
        name: as_flags(value) if isinstance(value, Message | Remedy) else value
        for name, value in said.fields.items()
    }
    return said.template.format(**fields)
