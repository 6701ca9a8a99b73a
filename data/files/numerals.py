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
    before, after = found["before"].replace(" ", ""), found["after"].replace(" ", "")
    negative = "(" in before and ")" in after
    if negative:
        before, after = before.replace("(", "", 1), after.replace(")", "", 1)
    elif before[:1] in ("-", "+") or before[-1:] in ("-", "+"):
        negative = "-" in before
        before = before[1:] if before[0] in "-+" else before[:-1]
    sign = (before or after).casefold()
    if (before and after) or not (sign in ("", "%", currency.casefold()) or _is_currency(sign)):
        return Numeral({})
    values = {}
    for mark, pattern in DIGITS.items():
        if pattern.fullmatch(found["digits"]):
            digits = re.sub(rf"[^\d{mark}]", "", found["digits"]).replace(",", ".")
            power = int((found["power"] or "e0")[1:]) - 2 * (sign == "%")
            values[mark] = float(f"{'-' * negative}{digits}e{power}")
    return Numeral(values, sign)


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
