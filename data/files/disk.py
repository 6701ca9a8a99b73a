"""Reading a file as text, and writing one all at once or not at all."""

import codecs
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from yieldvendor.common.errors import Faults, InputError

MOST_BYTES = 1_000_000_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        if not path.is_file():
            cause = "not a file" if path.exists() else "there is no such file"
            raise InputError(f"{path}: {cause}")
        if (size := path.stat().st_size) > most:
            raise InputError(f"{path}: its {size:,} bytes are over the limit of {most:,}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def decode(data: bytes, place: str, declared: str | None, faults: Faults) -> str:
    """The text, with \\n for every line ending. What the bytes show comes before `declared`."""
    encoding = next((name for mark, name in MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2000].count(0) > len(data[:2000]) / 10:
        even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = _decode_code_page(data, place, declared, faults) if encoding == "utf-8" else "\0"
    if "\0" in text or data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{place}: not a text file; save it as CSV, or as an .xlsx workbook")
    if "\r" in text:
        text = re.sub("\r+\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")  # old Windows tools end a file with Ctrl-Z


def _decode_code_page(data: bytes, place: str, declared: str | None, faults: Faults) -> str:
    advice = 'save it as UTF-8, or state its encoding in the problem file, as in encoding = "cp874"'
    try:
        # Western text has accents here and there. Thai or Cyrillic has whole words of such bytes.
        western = not declared and not re.search(rb"[\x80-\x9f\xa1-\xff]{3}", data)
        text = data.decode("cp1252" if western else declared or "utf-8")
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        cause = f"not {declared or 'UTF-8'} text"
        raise InputError(f"{place}, line {line}: {cause}; {advice}") from None
    if western:
        faults.warn(f"{place} is not UTF-8, and was read as cp1252; if names look wrong, {advice}")
    return text


def check_encoding(name: str, place: str) -> str:
    name = re.sub(r"^windows-?", "cp", name.strip().lower())
    try:
        "".encode(name), b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{place}, key 'encoding': '{name}' is unknown; try cp874") from None
    return name


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `path` only if all goes well.

    It lies beside `path`: on Windows, a file from a temporary folder stays private to its owner.
    """
    target = path.resolve()
    scratch = target.parent / f".yieldvendor-{uuid.uuid4().hex[:12]}{target.suffix}"
    try:
        scratch.touch(exist_ok=False)  # so that a bad folder is named before any work is done
        scratch.unlink()
        yield scratch
        if target.is_file():
            shutil.copymode(target, scratch)
        elif target.exists() and not scratch.is_dir():
            raise InputError(f"cannot write {path}: it is not a regular file")
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        with suppress(OSError):
            scratch.unlink()
