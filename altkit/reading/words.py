"""Look words up in `vocabulary.toml`: hints in a header, the states of a unit, and units."""

import fnmatch
import functools
import itertools
import re
import tomllib
import unicodedata
from importlib import resources

from ..base import units

STATES = ("failed", "running", "censored", "left", "interval")
STILL_RUNNING = ("running", "censored")
FLAGS = {
    **dict.fromkeys(["1", "true", "yes", "y", "t", "wahr", "vrai", "ja", "oui", "sí"], True),
    **dict.fromkeys(["0", "false", "no", "n", "falsch", "faux", "nein", "non"], False),
}
_GAPS = ("", "*", ".", "-", "–", "—", "na", "n/a", "nan", "null", "none", "<na>")
MISSING = {  # in upper and lower case, however mixed
    "".join(letters)
    for gap in _GAPS
    for letters in itertools.product(*zip(gap, gap.upper(), strict=True))
}
SURVIVAL = re.compile(r"censor|suspen|surviv|running|run.?out|remov|withdr|no[t ]+fail", re.I)
_UNSPACED = re.compile("[\u3040-\u9fff]")  # Chinese and Japanese put no spaces between words


def plain(text: str) -> str:
    """In lower case, with letters and digits only."""
    return re.sub(r"[\W_]+", "", text.casefold())


def token(cell: object) -> str:
    """A label in the form in which it is compared: 1.0 is "1", and "Run-out" is "runout"."""
    text = unicodedata.normalize("NFKC", str(cell)).strip()
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?", text):
        return f"{float(text.replace(',', '.')):.15g}"
    return text if plain(text).isdigit() else plain(text) or text  # "1/2" is not "12"


def is_survival(cell: object) -> bool:
    """True for text that may say that a unit had not failed."""
    return isinstance(cell, str) and (state(cell) in STILL_RUNNING or bool(SURVIVAL.search(cell)))


def is_no_failure(cell: object) -> bool:
    """True for what a column of failure modes may hold for a survivor."""
    return cell in MISSING or is_survival(cell) or token(cell) == "0"


def split(text: str) -> list[str]:
    """The words of a text, in lower case and without accents.

    >>> split("DuréeTotale_h")
    ['duree', 'totale', 'h']
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _unaccented(text[:200]))
    return re.findall(r"[^\W_]+", text.casefold())


@functools.lru_cache(maxsize=4096)
def found_in(text: str, section: str) -> frozenset[str]:
    """The entries of a section of the vocabulary that match a text, or any word of it."""
    parts = split(text)
    forms = [*parts, "".join(parts)]
    patterns = _patterns(section, inside=True).items()
    return frozenset(key for key, pattern in patterns if any(map(pattern.match, forms)))


@functools.lru_cache(maxsize=4096)
def state(cell: object) -> str:
    """Which of the `STATES` a cell means, or ""."""
    return _entry(token(cell), "states")


@functools.lru_cache(maxsize=4096)
def unit(text: str) -> str:
    """The usual spelling of a unit, in any language of the vocabulary, or "" if it is none."""
    return units.usual(text) or _entry(plain(text), "units")


def is_time(text: str) -> bool:
    """True for any spelling of a unit of life."""
    return units.is_time(unit(text) or text) or bool(_entry(text.split(" ")[-1], "units"))


def _entry(word: str, section: str) -> str:
    patterns = _patterns(section, inside=False).items()
    return next((key for key, pattern in patterns if pattern.match(_unaccented(word))), "")


def _unaccented(text: str) -> str:
    apart = unicodedata.normalize("NFKD", text)
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", apart))


@functools.cache
def _patterns(section: str, *, inside: bool) -> dict[str, re.Pattern[str]]:
    """A pattern for each entry. With `inside`, a Chinese or Japanese word may be part of a text."""
    file = resources.files(__package__) / "vocabulary.toml"
    patterns = {}
    for key, listed in tomllib.loads(file.read_text(encoding="utf-8"))[section].items():
        forms = [f"*{w}*" if inside and _UNSPACED.match(w) else w for w in listed.split()]
        patterns[key] = re.compile("|".join(map(fnmatch.translate, forms)))
    return patterns
