"""Results that print as sentences and tables. It loads no library, so that `--help` is instant."""

from collections.abc import Callable
from typing import ClassVar


class Printable:
    """The words live in `reports/views/`, a higher layer, which the package's root plugs in."""

    render: ClassVar[Callable[["Printable", str], str]]

    def __repr__(self) -> str:
        return Printable.render(self, "text")

    def _repr_html_(self) -> str:
        return Printable.render(self, "html")
