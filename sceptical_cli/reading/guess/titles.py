"""What one column's title says, taken by itself."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from sceptical_cli.reading.cells.typography import plain_text
from sceptical_cli.reading.cells.units import is_unit
from sceptical_cli.reading.guess import vocabulary as v


class Role(Enum):
    UNKNOWN = auto()
    VALUE = auto()
    UNCERTAINTY = auto()
    END = auto()  # "lower" or "upper": an end of an interval, or the size of an error
    LABEL = auto()
    OTHER = auto()  # years, references, degrees of freedom
    UNIT = auto()
    COVERAGE_FACTOR = auto()
    LEVEL = auto()
    LIMIT = auto()


class Title(NamedTuple):
    role: Role
    words: tuple[str, ...] = ()  # without the unit and the coverage
    unit: str | None = None
    name: str = ""  # as written, without the unit
    sigmas: Decimal | None = None  # the coverage factor, where it is stated
    expanded: bool = False  # wider than a standard uncertainty, by `sigmas` or by a factor that is not stated
    squared: bool = False

    def has(self, words: frozenset[str]) -> bool:
        return not words.isdisjoint(self.words)

    @property
    def may_be_combined(self) -> bool:
        """Uc is a combined standard uncertainty as often as an expanded one."""
        return self.expanded and "uc" in self.words and not (self.sigmas or self.has(v.EXPANDED))

    @property
    def side(self) -> int:
        """+1 for an upward error, -1 for a downward one, else 0."""
        glued = re.search(
            "(?:err|error|unc|stat|syst?|^e)[pm]$", self.name.lower()
        )  # errp; but m_err is the error of m
        words = [word for word in self.words if glued or word not in ("p", "m")]
        return next((side for word in reversed(words) if (side := v.SIDES.get(word) or v.ENDS.get(word))), 0)


_MEANINGFUL = v.UNCERTAINTY | v.STANDARD | v.COMPONENT | v.TOTAL | v.VARIANCE | v.RELATIVE | v.EXPANDED | v.PROBABLE
_QUALIFIERS = _MEANINGFUL | v.FILLER | {*v.SIDES, *v.ENDS, "digit", "digits", "exp"}
_KNOWN = _QUALIFIERS | v.VALUE | v.NEVER_VALUE | v.INCLUDE | v.EXCLUDE | v.UNIT | {*v.LABEL}
_SPELLINGS: tuple[tuple[str, Any], ...] = (
    (r"\+ ?/? ?-", "±"),
    (
        r"(?<![A-Za-z])(?:u[ _{]*(?=[AB])|u_\{?|(?i:type)[ _-]*)([ABab])(?![A-Za-z])",
        lambda match: "type" + match[1].lower(),
    ),
    (r"(?<![A-Za-z])([uU])_\{?([cr])(?![A-Za-z])", r"\1\2"),
    (r"(?i:[eé]cart[ _-]type)|\bS\.D\.|\bs\.d\.", "sd"),
    (r"\bS\.E\.|\bs\.e\.", "se"),
    (r"(?<=[a-z])(?=[A-Z])", " "),
)
_SPELLED_OUT = (
    (r"two[ _-]?(?=σ|sigma|s[de]\b)", "2"),
    (r"three[ _-]?(?=σ|sigma|s[de]\b)", "3"),
    (r"parts[ _]per[ _]([mb])illion", r"pp\1"),
    (r"per[ _]?(cent|mil)", r"per\1"),
    (r"half[ _-]width", "halfwidth"),
)
_GLUED = re.compile(
    "(.*?)(uncertainty|error|err|unc|sigma|σ|δ)(.*)|(stat|syst|sys|[eu])(plus|minus|up|down|stat|syst|sys|rel|tot|exp|p|m)"
)
_NUMBER = r"([0-9]+(?:[.,][0-9]+)?)"
_STATED_K = re.compile(rf"(?<![A-Za-z])[kK] ?= ?{_NUMBER}|(?:(?<=^U[ _(])|(?<=^U \())k_?([1-3])\b")
_SIGMAS = re.compile(  # 2s, but not the 2 s of cm-2 s-1, nor the 2S of a spectroscopic state
    r"(?<![A-Za-z0-9.^*])(?<![0-9e^{]-)"
    rf"(?:{_NUMBER}[ _*×x-]?(?i:σ|sigmas?|sig|s\.?[de]\.?|sem|std)|([123])[su](?!\^|-[0-9]))(?![a-z])"
)
_LEVEL = re.compile(r"(?<![0-9.])(68|9[059])(?:[.,][0-9]+)?(?![0-9]) ?%?(?: ?c\.?[li]\b\.?)?", re.IGNORECASE)
_SQUARED = re.compile(
    r"(?<![^\W\d_])(?:s|u|σ|sigma|se|sd|err|error)(?:_?i|\(\w\))?(\^\{?2\}?|\*\*2|[ _]sq(?:uared)?)", re.I
)
_POWER_OF_TEN = re.compile(
    r"(?: ?/ ?|[ _])?(?:[×x*] ?)?"
    r"(?:(?<![0-9])10\^\{?[+-]?[0-9]+\}?|(?<![^\W_])1?[eE][+-]?[0-9]+\b).*"
)
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")


def words_of(text: str) -> tuple[str, ...]:
    """
    >>> words_of("StdUnc"), words_of("stat -"), words_of("yerr"), words_of("Type A")
    (('std', 'unc'), ('stat', '-'), ('y', 'err'), ('typea',))
    """
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    text = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+|[0-9]+|[±%‰+]|(?<![^\W_])-|-(?![^\W_])", text):
        glued = None if word in _KNOWN else _GLUED.fullmatch(word)
        parts = [part for part in glued.groups() if part] if glued else [word]
        sure = parts[0] in ("δ", "σ") or parts[-1] in ("err", "error")
        words += parts if sure or all(part in _KNOWN or len(part) == 1 for part in parts) else [word]
    return tuple(words)


@lru_cache(maxsize=4096)
def parse_title(title: str) -> Title:
    """
    >>> title = parse_title("Error (2σ, MeV)")
    >>> title.role.name, title.sigmas, title.unit
    ('UNCERTAINTY', Decimal('2'), 'MeV')
    """
    text = plain_text(title[:200])
    if is_unit(text.strip("()[]")) and text[:1] in "([":
        return Title(Role.UNKNOWN, unit=text.strip("()[]"))
    text, sigmas = _split_coverage(text)
    name, unit = _split_unit(text)
    if squared := _SQUARED.search(name):
        name = name[: squared.start(1)] + name[squared.end(1) :]
    if unit:  # with its superscripts, if it was written so
        written = (match[1] or match[2] or "" for match in _BRACKETS.finditer(title[:200]))
        unit = next((part for part in written if plain_text(part) == unit and "\\" not in part), unit)
    words = words_of(name)
    expanded = sigmas != 1 if sigmas else _is_expanded(name, words)
    is_variance = bool(squared) or not v.VARIANCE.isdisjoint(words)
    return Title(_role(words, name, unit), words, unit, name, sigmas, expanded, is_variance)


def _split_coverage(text: str) -> tuple[str, Decimal | None]:
    """Take out k=2, and put one word in place of 2σ or 95% CL."""
    sigmas = None
    for spelled, replacement in _SPELLED_OUT:
        text = re.sub(spelled, replacement, text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=[a-z])-(?=[123](?:[ -]?(?:σ|sig)|s[de]?$))", " ", text)  # the hyphen of error-2s is no minus
    for pattern, word in ((_SIGMAS, " sigma "), (_STATED_K, " ")):
        if (stated := pattern.search(text)) and (stated[1] or stated[2]).strip("0.,"):
            sigmas = Decimal((stated[1] or stated[2]).replace(",", "."))
            text = text[: stated.start()] + word + text[stated.end() :]
    level = _LEVEL.search(text)
    if level and (
        re.search("(?i)%|c[il]", level[0])
        or _names_uncertainty(words_of(text.replace(level[0], " ")), text)
        or re.match("(?i)ci", text)
    ):
        text = text.replace(level[0], " sigma " if level[1] == "68" else " ci ")
        sigmas = sigmas or (Decimal(1) if level[1] == "68" else None)
    return text, sigmas


def _is_expanded(name: str, words: tuple[str, ...]) -> bool:
    if "exp" in words and v.COMPONENT.isdisjoint(words):  # beside "syst" it is experimental
        return True
    capital = re.search(r"(?<![^\W_])U(?:rel|r|c|i|x|exp)?(?![^\W\d_])", name)
    return bool(capital and {"std", "standard"}.isdisjoint(words)) or not (v.EXPANDED | v.PROBABLE).isdisjoint(words)


def _split_unit(text: str) -> tuple[str, str | None]:
    """Take the unit from brackets, from after a slash or "in", or from the last word."""
    units = []

    def sort_out(match: re.Match[str]) -> str:
        kept = []
        for part in filter(None, map(str.strip, re.split("[,;]", match[1] or match[2] or ""))):
            words = [word for word in words_of(part) if word not in ("+", "-") or len(part) == 1]
            argument = match[1] or (len(part) == 1 and not is_unit(part))  # s[x], but s[m] is in metres
            symbol = re.fullmatch(r"[uUsσ](?:_?[cr]|_?rel)?", text[: match.start()]) and argument and part not in "%‰"
            surely_a_unit = "/" in part or (is_unit(part) and len(part) > 1) or _POWER_OF_TEN.search(part)
            if symbol and not surely_a_unit:  # u(x)
                kept.append(part)
            elif is_unit(part) or _QUALIFIERS.isdisjoint(words) or _POWER_OF_TEN.search(part):
                units.append(part.removeprefix("in "))
            else:
                kept.append(part)
        return f" ({' '.join(kept)}) " if kept else " "

    name = " ".join(_BRACKETS.sub(sort_out, text).split())
    if (power := _POWER_OF_TEN.search(name)) and power.start():
        name, units = name[: power.start()], [power[0].strip(" _/"), *units]
    for cut in re.finditer(r" in | ?[/,] ?|[ _]|(?=[%‰])", name):
        unit = name[cut.end() :].replace("_", " ")
        if cut.start() and is_unit(unit) and (cut[0] not in " _" or not _may_be_a_name(unit.split()[0])):
            name, units = name[: cut.start()], [unit, *units]
            break
    for word in re.findall(r"[^\W\d_]+|[%‰]", name):
        if word.lower() in v.RELATIVE_UNITS and not units:
            name, units = name.replace(word, " "), [word]
    unit = " ".join(units)
    return " ".join(name.split()), v.RELATIVE_UNITS.get(unit.lower(), unit) or None


def _may_be_a_name(word: str) -> bool:
    """The m of sigma_m and the H0 of e_H0 are not units."""
    return bool(re.fullmatch("[A-Za-z][0-9]?", word)) or word.lower() in _KNOWN


def _names_uncertainty(words: tuple[str, ...], name: str) -> bool:
    if not (v.UNCERTAINTY | v.STANDARD | v.COMPONENT | v.VARIANCE).isdisjoint(words):
        return True
    rest = [word for word in words if word not in v.FILLER]
    if rest and all(word in v.SIDES for word in rest) and rest not in (["p"], ["m"]):
        return True
    if rest in (["ci"], ["pe"], ["p", "e"], ["moe"], ["expanded"], ["si"], ["ui"]) or words[-1:] in (("+",), ("-",)):
        return name != "Si"
    if rest[:1] == ["e"] and name[0] == "E":  # an energy
        return False
    if rest[1:] in (["min"], ["max"]) or re.match(r"U[ _-]?23[3-8]|U ?/ ?(?:Th|Pb|Ca)", name):  # a range; uranium
        return False
    return bool(rest) and (rest[0] in v.SYMBOLS or (rest[-1] == "u" and rest[0] in _QUALIFIERS))


def _role(words: tuple[str, ...], name: str, unit: str | None) -> Role:
    phrase, present = " ".join(words), set(words)
    for phrases, role in ((v.COVERAGE_FACTOR, Role.COVERAGE_FACTOR), (v.LEVEL, Role.LEVEL), (v.LIMIT, Role.LIMIT)):
        if phrase in phrases:
            return role
    if present & v.UNIT and not present & {"in"}:
        return Role.UNIT
    if present & v.FREEDOM or phrase in v.FREEDOM or phrase in v.NEVER_VALUE_PHRASES:
        return Role.OTHER
    if _names_uncertainty(words, name) or (not words and unit in v.RELATIVE_UNITS):
        return Role.UNCERTAINTY
    if not present.isdisjoint(v.ENDS) and words[0] not in v.SYMBOLS:
        return Role.END
    if present & v.NEVER_VALUE and not unit:
        return Role.OTHER
    if present & v.VALUE and not present & {"id", "name", "label", "number", "type", "method", "n"}:
        return Role.VALUE
    if not present.isdisjoint(v.LABEL) and not unit and present <= {*v.LABEL, *v.VALUE, "number", "first", "of"}:
        return Role.LABEL
    if words and not unit and (present <= v.SELDOM_VALUE | {"sample", "of"} or words[0] in ("n", "number")):
        return Role.OTHER
    return Role.UNKNOWN
