"""The currencies and units that can be recognised. None is ever converted."""

import re
import unicodedata
from functools import lru_cache

# Each sign, and the currencies that it may stand for.
SIGNS = {
    "$ us$ a$ c$ nz$ s$ hk$ r$": "usd aud cad nzd sgd hkd brl mxn",
    "€": "eur",
    "£": "gbp",
    "¥ ￥": "jpy cny",
    "฿ baht บาท": "thb",
    "₹ rs rs.": "inr",
    "₫": "vnd",
    "₱": "php",
    "rp": "idr",
    "kr kr.": "sek nok dkk",
    "zł": "pln",
    "kč": "czk",
}
CODES = {*" ".join(SIGNS.values()).split(), "chf", "kes", "myr", "zar"}
CURRENCIES = {sign: set(codes.split()) for signs, codes in SIGNS.items() for sign in signs.split()}
CURRENCIES |= {code: {code} for code in CODES}
MASSES = {"g": "g|gram(me)?s?", "kg": "kgs?|kilo(gram)?s?", "t": "m?t|ton(ne)?s?", "lb": "lbs?"}
OTHER_UNITS = r"%|m?l|lit(re|er)s?|m[3³]|ha|acres?|bu|pcs?|pieces?|units?|each|no\.?|[dmy .-]{6,}"


def is_currency(sign: str) -> bool:
    """`sign` is in lower case."""
    is_symbol = len(sign) == 1 and unicodedata.category(sign) == "Sc" and sign != "¢"
    return is_symbol or sign in CURRENCIES


def are_different_currencies(sign: str, other: str) -> bool:
    """A dollar sign agrees with any dollar, and an unknown word with anything."""
    codes = [CURRENCIES.get(name, {name}) for name in (sign, other) if is_currency(name)]
    return len(codes) == 2 and codes[0].isdisjoint(codes[1])


@lru_cache
def currency_of_format(number_format: str) -> str:
    """'€' for a workbook's format [$€-2] #,##0, and '' for one that shows no currency."""
    shown = re.sub(r"\[\$([^]-]*)[^]]*\]", r"\1", number_format.partition(";")[0])
    sign = re.sub(r'[_*].|\[[^]]*\]|[\\"#0?,.()\s-]', "", shown).casefold().partition("/")[0]
    return sign if is_currency(sign) else ""


def mass_of(unit: str) -> str | None:
    """The usual symbol, if this is a unit of mass."""
    word = unit.strip().casefold()
    return next((mass for mass, names in MASSES.items() if re.fullmatch(names, word)), None)


def are_different_masses(unit: str, other: str) -> bool:
    masses = mass_of(unit), mass_of(other)
    return all(masses) and masses[0] != masses[1]


def is_unit(text: str) -> bool:
    """Such as kg, EUR/t, dd/mm/yyyy, or anything in brackets."""
    text = text.strip().casefold()
    if re.fullmatch(r"[(\[]\D.*[)\]]|[dmy/]{8,}", text):
        return True
    parts = [part.strip() for part in re.split("/| per ", text)]
    return all(is_currency(p) or mass_of(p) or re.fullmatch(OTHER_UNITS, p) for p in parts)
