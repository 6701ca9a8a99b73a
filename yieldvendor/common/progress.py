"""Progress on standard error, shown only where somebody watches: in a terminal or a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

FIRST_SHOWN = 0.5  # seconds; quicker work shows nothing
Progress = Callable[[str], object]


def is_watched() -> bool:
    in_a_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_a_notebook or (sys.stderr is not None and sys.stderr.isatty())


def _bar(**layout: Any) -> Any:
    from tqdm import tqdm  # the text bar, which needs no widgets in a notebook

    return tqdm(delay=FIRST_SHOWN, leave=False, dynamic_ncols=True, miniters=1, **layout)


class _StatusLine:
    """The command's `progress` function: one line, redrawn as a solve goes on."""

    _line: Any = None

    def __call__(self, text: str) -> None:
        if self._line is None:
            self._line = _bar(bar_format="{desc}")
        self._line.set_description_str(text, refresh=False)
        self._line.update()

    def close(self) -> None:
        if self._line is not None:
            self._line.close()
        self._line = None


@contextmanager
def status_line() -> Iterator[Progress | None]:
    with closing(_StatusLine()) as line:
        yield line if is_watched() else None


@contextmanager
def counting(
    label: str, total: int, progress: Progress | None, has_log: bool
) -> Iterator[Callable[[int], object]]:
    """A function to call with the number of tasks done.

    It tells the user's `progress` function, or else draws a bar with the time left.
    """
    if isinstance(progress, _StatusLine):
        progress.close()
    elif progress is not None:
        yield lambda done: progress(f"{label}: {done:,} of {total:,}")
        return
    if has_log or not is_watched():  # a log would garble the bar
        yield lambda done: None
        return
    layout = "{desc}: {percentage:3.0f}%|{bar}| {n:,} of {total:,}, {remaining} left"
    with _bar(desc=label, total=total, bar_format=layout) as bar:
        yield lambda done: bar.update(done - bar.n)
