"""Numbers as people write them: 1.234,5 and 1,234.5, 40%, ฿19 600 and (3)."""

import re
import unicodedata
from dataclasses import dataclass

CODES = "AUD BRL CAD CHF CNY EUR GBP IDR INR JPY KES MYR NZD PHP SEK THB USD VND ZAR"
CURRENCIES = {*CODES.lower().split(), "baht", "บาท", "kr", "kr.", "rp", "rs", "rs.", "zł", "kč"}
# Full-width characters, and the dashes that word processors put for a minus.
PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | dict.fromkeys(
    map(ord, "−–"), ord("-")
)
SHAPE = re.compile(
    r"(?P<before>\D*?)(?P<digits>[.,]?\d(?:[\d.,'’ ]*\d)?[.,]?)"
    r"(?P<power>[eE][-+]?\d+)?(?P<after>\D*)"
)
DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{other}'’ ])(\d{{3}}(?P=group))*\d{{3}}"
        rf"|[1-9]\d?({other}\d\d)+{other}\d{{3}})([{mark}]\d*)?"  # the second is India's 1,23,456
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Numeral:
    """`values` has the number for each decimal mark under which the text makes sense."""

    values: dict[str, float]
    sign: str = ""  # of a currency, or of a percentage

    @property
    def ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def read_numeral(text: str, currency: str = "") -> Numeral:
    text = " ".join(text.split()).translate(PLAIN)
    found = SHAPE.fullmatch(text) if len(text) < 400 else None
    if not found:
        return Numeral({})
    if found["digits"].endswith((".", ",")) and "-" in found["after"]:
        return Numeral({})  # 12,- is a round price, and not a negative number
    minus, before, after = _without_minus(
        *(found[side].replace(" ", "") for side in ("before", "after"))
    )
    sign = (before or after).casefold()
    known_sign = sign in ("", "%", currency.casefold()) or _is_currency(sign)
    if (before and after) or not known_sign:
        return Numeral({})
    power = int((found["power"] or "e0")[1:]) - (2 if sign == "%" else 0)
    values = {}
    for mark, pattern in DIGITS.items():
        if pattern.fullmatch(found["digits"]):
            digits = re.sub(rf"[^\d{mark}]", "", found["digits"]).replace(",", ".")
            values[mark] = float(f"{minus}{digits}e{power}")
    return Numeral(values, sign)


def _without_minus(before: str, after: str) -> tuple[str, str, str]:
    """'-' or '', and what else stands before and after the digits. Ledgers write (3) and 3-."""
    if "(" in before and ")" in after:
        return "-", before.replace("(", "", 1), after.replace(")", "", 1)
    minus = "-" if "-" in before else ""
    if before.startswith(("-", "+")):
        return minus, before[1:], after
    if before.endswith(("-", "+")):
        return minus, before[:-1], after
    if after == "-":
        return "-", before, ""
    return "", before, after


def _is_currency(sign: str) -> bool:
    symbol = unicodedata.category(sign[-1]) == "Sc" and sign[-1] != "¢"
    return sign in CURRENCIES or (
        symbol and sign[:-1] in ("", "us", "a", "c", "nz", "r", "s", "hk")
    )


def is_dash(text: str) -> bool:
    """Whether this is a lone dash, with or without a currency, as accounting formats show 0."""
    before, dash, after = "".join(text.split()).translate(PLAIN).replace("—", "-").partition("-")
    sign = (before + after.lstrip("-")).casefold()
    return bool(dash) and (not sign or _is_currency(sign))
