"""What a file says about a column: its unit, its hemisphere or its time zone.

Each reader returns None for words that settle nothing, and raises `ValueError`, with the rest of
a sentence for the user, for words that it does not understand.
"""

import math
import re

SPEEDS = {
    "kt": "kt kts knot knots kn",
    "m/s": "m_s ms mps m_s_1 ms_1 ms1 m_per_s meters_per_second metres_per_second m_sec "
    "meter_second meter_second_1 meters_second meter_per_second metre_second metres_second",
    "km/h": "km_h kmh kph km_h_1 km_hr kmph kilometers_per_hour kilometres_per_hour",
    "mph": "mph mi_h miles_per_hour",
}
_OTHERS = {
    "°C": "c degc deg_c degree_c degrees_c celsius degree_celsius degrees_celsius",
    "K": "k degk deg_k kelvin",
    "°F": "f degf deg_f fahrenheit",
    "hPa": "hpa mb mbar millibar millibars",
    "Pa": "pa",
    "m": "m meter meters metre metres",
    "cm": "cm",
    "ft": "ft feet",
    "km": "km",
    "n mi": "nmi nmile nm",
}
_UNIT_OF = {word: unit for unit, words in (SPEEDS | _OTHERS).items() for word in words.split()}

# Hours ahead of UTC. Abbreviations that name several zones are not guessed.
ZONES = {"utc": 0, "gmt": 0, "z": 0, "jst": 9, "kst": 9, "hkt": 8, "pht": 8, "hst": -10}
ZONES |= {"edt": -4, "pdt": -7, "mdt": -6, "aest": 10, "aedt": 11, "awst": 8}
UNCLEAR_ZONES = ("local", "lt", "lst", "est", "cst", "cdt", "mst", "pst", "ast", "ist", "bst")
UNCLEAR_ZONE = "does not fix a time zone; give UTC, or the offset, as in UTC-5"
_OFFSET = re.compile(r"(?:^|utc|gmt)\s*([+-])(\d\d?)(?::?(\d\d)|(\.\d+))?$")
# Words of a row that describes the columns, and gives no unit.
_DESCRIBES = r"of|the|and|in|fix|storm|cent(re|er)|position|observation|valid"
_ABOUT_TIME = re.compile(
    r"[ymdhnst]+z?|iso|date|time|datetime|string|text|(year|month|day|hour|hr)s?|" + _DESCRIBES
)

_SIDES = {"lat": ("north", "south"), "lon": ("east", "west")}
_ABOUT_DEGREES = re.compile(
    r"deg(ree)?s?|o|dec(imal)?|dd|lat(itude)?|lon(g|gitude)?|float|positive|to|wgs(84)?|84|0|90|180|360|"
    + _DESCRIBES
)
_ASIDE = re.compile(r"(.*?)(?:[(\[](.*)[)\]]|((?:utc|gmt) ?[+-][\d:.]+))\s*", re.I)
_AVERAGING = re.compile(
    r"(^|_)((1|2|3|10|one|ten)_?min(ute)?|10_?m(?!_s)|max(imum)?|sustained|wind|speed)(?=_|$)"
)


def plain_name(text: str) -> str:
    """Reduce ``Wind (m/s)`` to ``wind_m_s``."""
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")


def split_label(label: str) -> tuple[str, str]:
    """Part ``Time (UTC+9)`` into its stem and its aside."""
    match = _ASIDE.fullmatch(label[:200])
    return (match[1], match[2] or match[3] or "") if match else (label, "")


def unit_named(text: str) -> str | None:
    """Return the unit that some text spells, if it is a common one."""
    return _UNIT_OF.get(plain_name(text))


def unit_ending(name: str) -> str | None:
    """Return the unit in which a name such as ``shear_m_s`` ends, if it is a common one."""
    return next((_UNIT_OF[ending] for ending in endings(name) if ending in _UNIT_OF), None)


def endings(name: str) -> list[str]:
    """Return what may be a name's unit, longest first: ``m_s`` and ``s`` for ``shear_m_s``."""
    words = plain_name(name).split("_")
    return ["_".join(words[start:]) for start in range(1, len(words))]


def wind_unit(text: str) -> str | None:
    """Read ``m s**-1`` or ``knots, 1-min``."""
    words = _AVERAGING.sub("", plain_name(text.replace("⁻¹", "-1"))).strip("_")
    if words and _UNIT_OF.get(words) not in SPEEDS:
        raise ValueError(f"is not one of {', '.join(SPEEDS)}; convert the winds to one of them")
    return _UNIT_OF.get(words)


def degrees_factor(text: str, axis: str) -> float | None:
    """Return what turns values in ``degrees_west`` or ``radians`` into degrees east or north."""
    words = set(plain_name(text).split("_")) - {""}
    scale = 180 / math.pi if words & {"rad", "radian", "radians"} else 1.0
    signs = set()
    for sign, side in zip((1, -1), _SIDES[axis], strict=True):
        spelling = re.compile(rf"(deg(ree)?s?)?({side}|{side[0]})")
        if found := set(filter(spelling.fullmatch, words)):
            signs.add(-sign if "negative" in words else sign)
            words -= found
    if not all(map(_ABOUT_DEGREES.fullmatch, words - {"rad", "radian", "radians", "negative"})):
        raise ValueError(f"is not understood; give degrees {' or '.join(_SIDES[axis])}")
    if len(signs) == 1:
        return scale * signs.pop()
    return None if scale == 1 else scale


def zone_offset(text: str) -> int | None:
    """Return the seconds by which ``JST`` or ``UTC-5`` is ahead of UTC."""
    text = text.strip().lower().replace("\u2212", "-")
    if offset := _OFFSET.search(text):
        hours = int(offset[2]) + int(offset[3] or 0) / 60 + float(offset[4] or 0)
        if hours > 14:
            raise ValueError(UNCLEAR_ZONE)
        return round(hours * 3600) * (1 if offset[1] == "+" else -1)
    words = re.findall("[a-z]+", text)
    if zones := [ZONES[word] for word in words if word in ZONES]:
        return zones[0] * 3600
    if set(words) & set(UNCLEAR_ZONES) or not all(map(_ABOUT_TIME.fullmatch, words)):
        raise ValueError(UNCLEAR_ZONE)
    return None
