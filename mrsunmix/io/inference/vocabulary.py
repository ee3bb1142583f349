"""What the names in a file's headings mean."""

import re
from functools import lru_cache

_SPECTRAL_UNITS = (
    ("ppm", r"ppm"),
    ("cm-1", r"1/cm|cm\s*\^?\(?[-−⁻]?[1¹]\)?"),
    ("nm", r"nm|nanomet(?:er|re)s?"),
    ("µm", r"[µμu]m|micromet(?:er|re)s?|microns?"),
    ("keV", r"kev"),
    ("eV", r"ev"),
    ("kHz", r"khz"),
    ("Hz", r"hz"),
    ("m/z", r"m/z|mz"),
)
_IMPLIED_UNITS = (("cm-1", r"wave.?numbers?|raman.?shift"), ("ppm", r"chemical.?shift"))
_TIME_UNITS = (
    ("fs", r"fs"),
    ("ps", r"ps"),
    ("ns", r"ns"),
    ("µs", r"[µμu]s"),
    ("ms", r"ms|msec"),
    ("s", r"s|secs?|seconds?"),
    ("min", r"mins?|minutes?"),
    ("h", r"h|hrs?|hours?"),
)
SECONDS = {
    "fs": 1e-15,
    "ps": 1e-12,
    "ns": 1e-9,
    "µs": 1e-6,
    "ms": 1e-3,
    "s": 1,
    "min": 60,
    "h": 3600,
}
_WAVELENGTH = r"wave.?lengths?|wavel|wl|wvl|lambda|λ|wellenl(?:ä|ae)nge|longueur.d.onde"
_AXIS = rf"axis|wave|{_WAVELENGTH}|wn|wellenzahl|δ|shift|freq(?:uency)?|energy|2.?theta|2θ"
_AXIS += r"|[bk]\.e\."
_AXIS_NAMES = (
    ("Raman shift", r"raman(?:.?shift)?|rel\.? ?(?:1/cm|cm|wavenumbers?)"),
    ("Chemical shift", r"chemical.?shift"),
    ("Wavenumber", r"wave.?numbers?|wn|wellenzahl"),
    ("Wavelength", _WAVELENGTH),
    ("Binding energy", r"binding.?energy|b\.e\."),
    ("Kinetic energy", r"kinetic.?energy|k\.e\."),
    ("Energy loss", r"energy.?loss"),
    ("Energy", r"energy"),
    ("Frequency", r"freq(?:uency)?"),
    ("2θ", r"2.?theta|2θ"),
)
_CONCENTRATION_UNIT = (
    r"(?-i:[mµμunp]?M)|[mµμun]?(?:mol|g) ?(?:/ ?(?:[mµμud]?l|k?g|dm3)|[md]?l-1)|pp[mb]|"
    r"(?:wt|vol|mol|mass)\.? ?%|% ?\(?[wvm]/[wvm]\)?"
)
_PERSONAL = (
    r"patient\w*|birth\w*|dob|mrn|surname|(?:first|last|family|given|full|subject).?name|"
    r"operator\w*|user\w*|author|owner|analyst|physician"
)
_IDENTIFIER = (
    r"(?:sample|mixture|spectrum|scan|frame|voxel|run|file|trial)?[ _]?(?:id|name|no|number|#)?\.?"
    r"|labels?|index|idx|unnamed: 0"
)
_INTENSITY = (
    r"y|a|i|%?[tr]|abs\w*|intensit\w*|counts?|values?|signal|amplitude|transmi\w*|reflect\w*"
)
_POINT = r"ch|chan|channel|band|bin|point|pt|feature"
_MIXTURE = r"mix|mixture|sample|spec|spectrum|scan|voxel"
_WRITTEN_UNIT = re.compile(r"[(\[]([^\d()\[\]][^()\[\]]{0,19})[)\]]$| / (\D\S{0,9})$")
_POSITIONS = (("y", "y|row"), ("x", "x|col|column"), ("z", "z|slice"))
_POSITION_WORDS = r"map|stage|pos|position|pixel|voxel|coord|coordinate|index"


def spectral_unit(name: str) -> str:
    """The axis unit that a heading states or implies, in one spelling; "" for none."""
    return _first_unit(_SPECTRAL_UNITS + _IMPLIED_UNITS, name)


def tidy_unit(stated: str) -> str:
    """A file's own unit field, in our spelling if we know it."""
    return spectral_unit(stated) or stated.strip()


def axis_unit(heading: str) -> str:
    """The unit of an axis so headed: one that we know, or else whatever is written as a unit."""
    written = _WRITTEN_UNIT.search(heading)
    unit = (written[1] or written[2]).strip() if written else ""
    unit = "" if unit in ("-", "continuous") or names_person(heading) else unit
    return spectral_unit(heading) or time_unit(heading) * names_time(heading) or unit


def axis_named(heading: str) -> str:
    """`Dataset.axis_name` from a heading. A bare "cm-1" could be either kind, and gives ""."""
    if name := _first_unit(_AXIS_NAMES, heading):
        return name
    bare = without_unit(heading)
    if spectral_unit(heading) == "cm-1" and _has_word("shift", bare):
        return "Raman shift"
    if names_time(heading):
        return "Time"
    has_unit = _WRITTEN_UNIT.search(heading) is not None
    is_quantity = has_unit and re.fullmatch(r"[^\W\d][^\d()\[\]]{2,29}", bare) is not None
    is_vague = names_axis(bare) or names_identifier(bare) or names_person(heading)
    return bare if is_quantity and not is_vague else ""


def axis_preference(heading: str) -> int:
    """Lower for the better of an instrument's axes: a shift, then any other with a unit."""
    is_shift = axis_named(heading) in ("Raman shift", "Chemical shift", "Binding energy")
    unit = spectral_unit(heading)
    is_named = unit or axis_named(heading)
    return 0 if is_shift or unit == "ppm" else 1 if is_named else 2 if names_axis(heading) else 3


def time_unit(name: str) -> str:
    return _first_unit(_TIME_UNITS, name)


@lru_cache(maxsize=4096)
def names_axis(name: str) -> bool:
    """True for "Raman shift (cm-1)", but not for a sample called "5 ppm"."""
    without_units = re.sub(r"1/cm|cm\W{0,3}1|2.?theta|2θ|\b[fF][12]\b|\b1H\b|\b13C\b", "", name)
    has_number = re.search(r"\d", without_units)
    return not has_number and bool(spectral_unit(name) or _has_word(_AXIS, name))


def names_pixel(name: str) -> bool:
    return _is(r"(?:pixels?|px|chan(?:nel)?|point|band)\.? ?(?:#|no\.?|number|index)?", name)


def names_concentration(name: str) -> bool:
    """True for "conc. NaCl", "[NaCl]" and "NaCl (mM)"."""
    if tagged(name, "concentration"):
        return True
    if _has_word(r"conc(?:entration|n)?s?", name) or re.fullmatch(r"\[[^\]]+\]0?(?: .*)?", name):
        return not names_axis(name) or bool(without_unit(name))
    unit = re.search(rf"(?:[(\[]| / |[ _])(?:{_CONCENTRATION_UNIT})[)\]]?$", name, re.IGNORECASE)
    return bool(unit and unit.start() and not _has_word(f"{_AXIS}|f[12]", name[: unit.start()]))


def names_condition(name: str) -> bool:
    return _is(r"ph|temp(?:erature|\.)?(?:[ _]°?[ck])?|b.?values?", name)


def names_setting(name: str) -> bool:
    """A wavelength that was set for a whole spectrum, as in an excitation-emission matrix."""
    return _has_word("ex|exc|excitation|laser", name)


def names_total(name: str) -> bool:
    """Whether an amount is what was put in, which a model needs, and not that of a species."""
    return _has_word("host|guest|titrant", name)


def names_run(name: str) -> bool:
    return _is(r"(?:run|batch|experiment|series|injection)[ _]?(?:id|name|no\.?|number|#)?", name)


def names_time(name: str) -> bool:
    if re.search(r"(?:integration|exposure|dwell|acq\w*).?time|[(\[/] ?°?[CK%][)\]]?$", name, re.I):
        return False
    short = r"t|rt|t_\w{1,3}|secs?|seconds|minutes"
    return _has_word("time|elapsed|delay|zeit", name) or _is(short, name)


def sides_of_corner(corner: str) -> tuple[str, str]:
    """What a corner such as "Time (s)/nm" puts down the side and across the top, if it says."""
    for mark in re.finditer(r"[\\/|-]", corner):
        sides = corner[: mark.start()].strip(), corner[mark.end() :].strip()
        for axis, other in (sides, sides[::-1]):
            is_set = names_time(other) or names_condition(other)
            if names_axis(axis) and is_set and not names_axis(other) and len(other) > 1:
                return sides
    return corner, ""


def names_identifier(name: str) -> bool:
    return (name == "#" or bool(without_unit(name))) and _is(_IDENTIFIER, name)


def numbers_points(wording: str) -> bool:
    """True for "ch#" or "Band #", where # stands for a number."""
    return re.fullmatch(rf"(?:{_POINT})[ _.-]?#", wording, re.IGNORECASE) is not None


def numbers_mixtures(wording: str) -> bool:
    return re.fullmatch(rf"(?:{_MIXTURE})[ _.-]?#", wording, re.IGNORECASE) is not None


def names_intensity(name: str) -> bool:
    return _is(_INTENSITY, name)


def names_person(name: str) -> bool:
    """Whether what stands under this heading could identify somebody."""
    return _has_word(_PERSONAL, name)


def position_named(name: str) -> str:
    """ "x", "y" or "z" for headings such as "X (µm)", "map_x" or "row"; else ""."""
    bare = re.sub(rf"{_POSITION_WORDS}|[ _][µμunm]m$|[ _.-]", "", without_unit(name).lower())
    return next((role for role, words in _POSITIONS if re.fullmatch(words, bare)), "")


def tagged(name: str, tag: str) -> str:
    """ "NAA" from a heading such as "reference: NAA"; "" if it lacks the tag."""
    start, _, rest = name.partition(":")
    start = start.strip().lower()
    return rest.strip() if len(start) >= 3 and tag.startswith(start) else ""


def natural_key(name: str) -> list[str]:
    """Sorts "s2" before "s10", and "0.25" before "0.5"."""
    parts = re.split(r"((?<!\d\.)(?<!\d)\d+)", name.casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts]


def without_unit(name: str) -> str:
    """Without a unit in brackets or after a slash."""
    return re.split(r"[(\[/]", name, maxsplit=1)[0].strip().removeprefix("#")


def _is(pattern: str, name: str) -> bool:
    return re.fullmatch(pattern, without_unit(name), re.IGNORECASE) is not None


def _has_word(pattern: str, name: str) -> bool:
    return re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", name, re.IGNORECASE) is not None


def _first_unit(units: tuple[tuple[str, str], ...], name: str) -> str:
    return next((unit for unit, pattern in units if _has_word(pattern, name)), "")
