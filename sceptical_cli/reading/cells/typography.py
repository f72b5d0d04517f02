"""Reduce Unicode and LaTeX to the few signs that the cell parser knows."""

from __future__ import annotations

import re
import unicodedata

from sceptical_cli.reading.cells.siunitx import without_siunitx

_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("’‘ʼ", "'") | dict.fromkeys("·⋅∙✕", "×"))
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|(?<=[0-9)] )[ªʰ-ʸᵃ-ᵛ]")
_SCRIPTS = "[⁰¹²³⁴-⁹₀-₉]"
_LATEX = (
    (r"(?<=[0-9$])_([0-9])", r"_{\1}"),
    (r"\$|\\[()!]|\\(?:left|right|rm|bf|it|[bB]ig[lr]?)(?![a-zA-Z])", ""),
    (r"\\[,;: ]|\\q?quad|(?<=\S)~", " "),
    (r"\\(?:math(?:rm|bf|it)|text(?:rm|bf|it)?|mbox)\{((?:[^{}]|\{[^{}]*+\})*+)\}", r"\1"),
    (r"\{,\}", ","),
    (r"\\(?:pm|mp)", "±"),
    (r"\\(?:times|cdot)", "×"),
    (r"\\sigma", "σ"),
    (r"\\[dD]elta ?", "Δ"),
    (r"\\mu ?", "μ"),
    (r"\\([%_])", r"\1"),
)


def plain_text(text: str) -> str:
    r"""
    >>> plain_text(r"$(−1.2 \pm 0.3) \times 10^{-3}$"), plain_text("10⁻³")
    ('(-1.2 ± 0.3) × 10^{-3}', '10^-3')
    """
    if not text.isascii():
        text = _SUPERSCRIPT.sub(r"^\g<0>", re.sub("[₀-₉]+", r"_{\g<0>}", text))
        if not any(unicodedata.category(one) == "No" for one in re.sub(_SCRIPTS, "", text)):  # ½ and ① are no digits
            text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    if "\\" in text or "$" in text or "{,}" in text:
        text = without_siunitx(text)
        for pattern, replacement in _LATEX:
            text = re.sub(pattern, replacement, text)
    return " ".join(text.split())
