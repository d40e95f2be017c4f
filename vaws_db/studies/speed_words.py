"""What a header, title or comment says about the wind speeds in a table: their unit, and whether they are gusts."""

import re
import unicodedata

METRES_PER_SECOND = {"m/s": 1.0, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048}

# Every pattern here is matched against `words(text)`, in which km/h, km_h and km.h are all "km h".
_PER_SECOND = r"(per )?(s|secs?|seconds?)"
_PER_HOUR = r"(per |an )?(h|hrs?|hours?)"
_UNITS = {
    "m/s": rf"(m|metres?|meters?) {_PER_SECOND}|mps|ms 1",
    "km/h": rf"(kms?|kilometres?|kilometers?) ?{_PER_HOUR}|km?ph|k p h",
    "knots": rf"knots?|kts|nautical miles? {_PER_HOUR}",
    "mph": rf"(?<!nautical )(mi|miles?) {_PER_HOUR}|mph|m p h",
    "ft/s": rf"(ft|feet) {_PER_SECOND}|fps",
}
# These may also be somebody's initials or a symbol, so they count only where a unit is expected.
_SHORT_UNITS = {"m/s": "ms", "knots": "kt|kn"}
_BEFORE_A_UNIT = r"(^|\b(in|units?|are|speeds?|gusts?|winds?|wspd|velocity|v) )"
_OTHER_UNIT = re.compile(r"\b((cm|mm|km) s|(m|km|ft) min|m hr?|k?pa|beaufort|bft)\b")
# In "converted from knots" or "below 90 km/h", the unit is not that of the table.
_IN_PASSING = r"\b(amount|from|for|not|get|obtain|convert to|(originally|was|were)( \w+ed)?( in)?) "
_AMOUNT = re.compile(r"(?<![\w.])(?!(19|20)\d\d\b)\d+(\.\d+)? ?(?=[A-Za-z])")

_MEAN = r"(mean|average|averaged|avg|ave)"
_MINUTES = r"((\d+|one|two|three|ten) ?(min|mins|minutes?|hr|hours?)|hourly|(60|120|600|3600) ?(s|secs?|seconds?))"
_OF_SOMETHING_ELSE = re.compile(
    rf"\b{_MEAN} (annual )?(recurrence|return|interval|exceed\w+|frequency|rate|sea|roof|(wind )?direction|of)\b"
)
_SURELY_AVERAGED = re.compile(rf"\b(sustained|msw|{_MEAN} (hourly|winds?|speeds?|velocity)|{_MINUTES} {_MEAN})\b")
_AVERAGING_SECONDS = r"averaging (time|period)( s)? (60|120|600|3600)"
_PERHAPS_AVERAGED = re.compile(rf"\b({_MEAN}|{_MINUTES}|{_AVERAGING_SECONDS}|vmean)\b")
_GUST = re.compile(r"gust|\b(0\.2|[123]|three) ?(s|secs?|seconds?)\b")
_MADE_FROM = re.compile(rf"\b(from|not|than|times|x|based on)( (a|an|the|max\w*|{_MINUTES}))* (sustained|{_MEAN})")
_OF_THE_WIND = re.compile(r"\b(winds?|speeds?|velocity|averaging)\b")


def words(text: str) -> str:
    """The text in lower case, with one space between its words, however they were joined."""
    text = unicodedata.normalize("NFKC", text).replace("×", " x ").replace("%", " % ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    text = re.sub(r"(speed|gust|wspd|wind|\bv)(?=km|kph|kt|kn|mph)", r"\1 ", text)
    text = re.sub(rf"({_MEAN}|sustained|hourly)(?=wind|speed|wspd)", r"\1 ", text)
    text = re.sub(r"(wind|speed|wspd)(?=mean|avg|average|sustained|\d+min)", r"\1 ", text)
    return " ".join(re.findall(r"\d+\.\d+[a-z]*|[a-z0-9%]+", text))


def _units_in_words(plain: str) -> set[str]:
    found = {unit for unit, pattern in _UNITS.items() if re.search(rf"\b({pattern})\b", plain)}
    return found | {unit for unit, short in _SHORT_UNITS.items() if re.search(rf"{_BEFORE_A_UNIT}({short})\b", plain)}


def units_in(text: str) -> set[str]:
    """Every unit of speed that the text names. A short form counts at the end of the text, as in `V500 (kt)`."""
    plain = words(text)
    _, _, last_word = plain.rpartition(" ")
    return _units_in_words(plain) | _units_in_words(last_word)


def units_declared_in(remark: str) -> set[str]:
    """The units that a title or comment gives for the table, without those that it mentions in passing."""
    text = _AMOUNT.sub(" amount ", remark)  # "below 90 km/h" becomes "below amount km/h"
    text = re.sub(r"[(\[]", " in ", text)  # "Site 7 (kt)" becomes "Site 7 in kt"
    any_unit = "|".join([*_UNITS.values(), *_SHORT_UNITS.values()])
    declaring = re.sub(rf"{_IN_PASSING}({any_unit})\b", " other ", words(text))
    return _units_in_words(declaring)


def as_unit(text: str) -> str | None:
    """The unit that the text is, if it is nothing but a unit of speed."""
    plain = words(text).removeprefix("in ")
    spellings = [*_UNITS.items(), *_SHORT_UNITS.items()]
    return next((unit for unit, pattern in spellings if re.fullmatch(f"({pattern})( 1)?", plain)), None)


def names_another_unit(heading: str) -> bool:
    """Whether a column's heading names a unit that is not converted, such as cm/s or kPa."""
    return _OTHER_UNIT.search(words(heading)) is not None


def speaks_of_gusts(text: str) -> bool:
    """Whether the text has the word gust, or a duration of up to 3 seconds."""
    return _GUST.search(words(text)) is not None


def says_averaged(text: str, *, describes_the_speed: bool) -> bool:
    """Whether the text calls the speeds a mean or sustained wind.

    A bare "mean" or "10 min" counts only if the text is known to describe the speed, or speaks of the wind.
    """
    plain = _OF_SOMETHING_ELSE.sub("other", words(text))
    gust = _GUST.search(plain)
    if gust is None:
        about_wind = describes_the_speed or _OF_THE_WIND.search(plain)
        return bool(_SURELY_AVERAGED.search(plain) or (about_wind and _PERHAPS_AVERAGED.search(plain)))
    after_gust = plain[gust.end() :]
    if gust.group() != "gust" and re.match(rf" (moving )?{_MEAN}", after_gust):
        return False  # "3 s average wind speed" is a gust
    made_from = _MADE_FROM.search(plain, gust.end())
    if made_from:
        plain = plain[: made_from.start()]  # "gusts from 10-minute means" are gusts too
    return _SURELY_AVERAGED.search(plain) is not None
