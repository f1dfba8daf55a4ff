"""MATLAB's filter coefficient files."""

import re
from pathlib import Path

from fxmodel.errors import InputError
from fxmodel.files.read.words import Listing, reals, tokens, without
from fxmodel.files.text import read_text


def read_fcf(path: Path) -> Listing:
    text = read_text(path)
    if recursive := re.search(r"(?im)^\W*(Denominator|SOS Matrix)\b", text):
        raise InputError(f"{path}: it has a {recursive[1]}, so it is an IIR filter, and a TEQ is FIR")
    if other := re.search(r"(?i)Coefficient Format:\s*(hexadecimal|binary)", text):
        raise InputError(f"{path}: its coefficients are in {other[1].lower()}; export them as decimal")
    above, *sections = re.split(r"(?im)^[ \t]*numerator[ \t]*:", without("%.*", text))
    if sections[1:]:
        raise InputError(f"{path}: it has {len(sections)} numerators, and a TEQ has one")
    words = tokens("\n" * above.count("\n") + "".join(sections), r"\S+")
    if not words:
        raise InputError(f"{path}: has no values under Numerator:")
    length = re.search(r"(?i)Filter Length\s*:\s*(\d{1,9})", text)
    if length and int(length[1]) != len(words):
        raise InputError(f"{path}: it states a length of {length[1]}, and holds {len(words)} values")
    return Listing(reals(path, words))
