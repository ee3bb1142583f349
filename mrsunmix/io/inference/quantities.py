"""What a heading says that its values are: a signal of some kind, or a channel beside one."""

import re
from functools import lru_cache

from mrsunmix.io.inference.vocabulary import without_unit

# The best to unmix first: linear in concentration, and with the instrument taken out.
PROCESSED = ("dichroism", "absorbance", "reflectance", "transmittance", "corrected", "intensity")
RATIOS = ("absorbance", "reflectance", "transmittance")

_ERROR = (
    r"s\.?d\.?|st\.?d\.? ?(?:dev|err)\w*\.?|stdev\w*|standard (?:dev|err)\w*|s\.?e\.?m\.?|"
    r"err(?:or)?s?|uncertainty|variance|e\.?s\.?d\.?|rsd"
)
_LIGHT = r"(?:norm\.? )?(?:dn|rad\.?|irrad\.?|radiance|counts?|intensity|signal)"
_AFTER = r"(?: (?:spectrum|scan|data|counts?|signal|intensity|channel|current|beam|reference))?"
# Each pattern must match a whole heading, in lower case, with or without its unit.
_KINDS = {
    "corrected": r"(?:.* )?(?:dark|background|baseline|bkg|blank)[ -]?(?:subtracted|corrected).*|"
    r"s1c? ?/ ?r1c?|"
    r".*corrected for dark|(?:processed|corrected)(?: (?:spectrum|data|intensity|signal|counts))?",
    "baseline": r"baseline ?(?:100|0) ?%? ?[tr]?|(?:100|0) ?%[tr] baseline",
    "error": rf"(?:.+[ -])?(?:{_ERROR})|(?:{_ERROR}) \D.*|std\.?|se|sigma|σ",
    "condition": r"(?:\D+ )?temp(?:erature|\.)?(?: ?°?[ck])?|t ?[(\[/] ?[°º]?[ck][)\]]?|t[°º].*|"
    r"h[tv](?: voltage)? ?[(\[]v\w*[)\]]|ht voltage|hv|voltage|"
    r"high (?:tension|voltage)|dynode.*|"
    r".*\b(?:pump|oven|column|room) (?:\w+ )?(?:pressure|temp)\D*|pressure|humidity|flow rate|"
    r"(?:integration|exposure|count(?:ing)?) time|time ?(?:stamp|per ?step)",
    "summary": r"mean|average|avg\.?|median|sum|total|min(?:imum)?|max(?:imum)?",
    "dark": rf"dark{_AFTER}|dunkel\w*",
    "reference": rf"(?:ref\.?|reference|referenz|white|lamp){_AFTER}|{_LIGHT} ?\(ref\w*\.?\)",
    "monitor": r"i0|i ?refer|mu ?refer",
    "background": rf"(?:background|bkg|baseline){_AFTER}",
    "imaginary": r"imag(?:inary)?\.?(?: part)?",
    "raw": rf"(?:raw|sample|scope|target){_AFTER}|{_LIGHT} ?\(target\)|i ?(?:trans|fluor)|it",
    "dichroism": r"(?:cd|circular ?dichroism|ellipticity) ?[(\[].*|circular ?dichroism|ellipticity",
    "absorbance": r"(?:.*[ (\[-])?(?:abs\.?|absorban(?:ce|z)|absorption|extinktion|o\.?d\.?|"
    r"optical density|mau)[)\]]?(?: \S+)?|log ?\(?1/[rt]\)?|x?mu(?: ?(?:trans|fluor))?",
    "transmittance": r".*(?:% ?tr?\b|\bt ?[(\[]?%|transmi(?:ttance|ssion|ttanz)).*",
    "reflectance": r".*(?:% ?r\b|\br ?[(\[]?%|reflect(?:ance|ion|ivity|\.)).*|tgt\./ref\..*",
    "intensity": r"(?:.*[ (\[-])?(?:intensit\w+|counts?|cts|cps|rfu|(?:ir)?radiance)[)\]]?|int\.?",
}
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _KINDS.items()}
# Samples are called so too, so these count only where nothing but quantities is named.
_ABBREVIATED = {"a": "absorbance", "t": "transmittance", "r": "reflectance", "i": "intensity"}
_ABBREVIATED |= {"cd": "dichroism"}
_LONGEST_HEADING = 80


@lru_cache(maxsize=4096)
def kind_named(heading: str) -> str:
    """One of the kinds above, or "" for a heading that only names a sample."""
    name = re.sub(r" ?#\d+$", "", " ".join(heading.lower().replace("_", " ").split()))
    forms = (name, without_unit(name)) if len(name) <= _LONGEST_HEADING else ()
    return next((kind for kind, fits in _PATTERNS.items() if any(map(fits.fullmatch, forms))), "")


def kind_abbreviated(heading: str) -> str:
    return _ABBREVIATED.get(without_unit(heading).lower(), "")


def signal_of_kind(kind: str) -> str:
    """The word for `Dataset.signal`. What is only called processed could be any of them."""
    return kind if kind in (*RATIOS, "intensity") else ""


def signal_named(stated: str) -> str:
    """`Dataset.signal` from a field that states the quantity, such as "%T" or "ABSORBANCE"."""
    return signal_of_kind(kind_named(stated) or kind_abbreviated(stated))
