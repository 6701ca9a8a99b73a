"""TOML: reading a file or a single value, and writing a value."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yieldvendor.common.errors import Faults, InputError
from yieldvendor.data.files.disk import check_encoding, decode, read_bytes

MOST_TOML_BYTES = 100_000_000
MOST_KEY_PARTS = 32  # tomllib's memory grows with the square of a dotted key's parts
ENCODING = re.compile(rb"""(?im)(?:^|\r)[ \t]*encoding[ \t]*=[ \t]*["']([\w .-]+)["']""")
KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
LONG_KEY = re.compile(
    rf"(?:^|[{{,])[ \t]*+\[{{0,2}}+[ \t]*+(?:{KEY_PART}[ \t]*+\.[ \t]*+){{{MOST_KEY_PARTS}}}",
    re.MULTILINE,
)


def read_toml(path: Path, faults: Faults) -> dict[str, Any]:
    data = read_bytes(path, MOST_TOML_BYTES)
    stated = ENCODING.search(data)
    encoding = check_encoding(stated[1].decode(), str(path)) if stated else None
    text = decode(data, str(path), encoding, faults).replace("\xa0", " ")
    try:
        return _parse(text)
    except (ValueError, RecursionError) as error:
        hint = "; in a path, write / for \\" if re.search("scape|hex", str(error)) else ""
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None


def toml_value(text: str, advice: str) -> Any:
    """The value that this text spells. `advice` is the error if it spells none."""
    try:
        return _parse(f"value = {text.strip()}")["value"]
    except (ValueError, RecursionError):
        raise InputError(advice) from None


def _parse(text: str) -> dict[str, Any]:
    if found := LONG_KEY.search(text):
        line = text.count("\n", 0, found.end()) + 1
        raise ValueError(f"a dotted key is over the limit of {MOST_KEY_PARTS} parts (line {line})")
    return tomllib.loads(text)


def as_toml(value: Any) -> str:
    """Text, a number, or a tuple or mapping of them."""
    if isinstance(value, Mapping):
        pairs = (f"{toml_key(key)} = {as_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(float(value)).removesuffix(".0")


def toml_key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else as_toml(key)
