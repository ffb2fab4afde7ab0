"""Turns of phrase by which a remark puts figures in doubt."""

import re


def _any_of(*phrases: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![a-z])(?:{'|'.join(phrases)})")


_MONTH = r"(?:jan|feb|mar\b|march|apr|may\b|jun|jul|aug|sep|oct|nov|dec)"
CUT_SHORT = _any_of(
    "omitted", "truncat", "incomplet", "missing", "limited to", r"first \d+ (?:rows|records)", r"top \d+"
)
_NOT_FINAL = _any_of(
    *("partial", "estimat", r"est\b", "approx", "prelim", "provisional", "unconfirmed", "guess", "to follow", "so far"),
    r"not (?:yet )?(?:final|complete|included|counted|entered|posted|recorded|logged)",
    "not in (?:the )?(?:above|total|figure)",
    r"(?:thru|through|as of|up to) the \d",
    r"(?:yellow|red|blue|orange|gr[ae]y|shaded|highlighted|italics?)(?: cells| figures| fill)? ?(?:=|are\b|means)",
    *("placeholder", "unvollst", r"gesch[aä]tzt", r"vorl[aä]ufig", "estimad"),
)
_WRONG = _any_of(
    *("should (?:be|read|have)", "wrong", "incorrect", "typo", "mistake", "do not (?:use|count|include)", "ignore"),
    *(
        "disregard",
        "double[- ]?count",
        "duplicate",
        "(?:entered|counted|posted) twice",
        "copied from",
        "too (?:high|low)",
    ),
    r"(?:real|right|true|correct|actual) (?:number|figure|value|total|qty|quantity)? ?(?:is|was)\b",
)
_ANOTHER_SCALE = _any_of(
    *("multipl(?:y|ied)", "divide", "cumulative", "running total", "number format", "thousands separator"),
    r"not (?:yet )?(?:applied|converted|deducted|subtracted|netted)",
    *("meter (?:constant|factor)", "off.?site", r"toll[- ](?:mix|process|compound|work)", "subcontract"),
    *("decimal (?:comma|point|place|implied)", "implied decimal", "attributable", r"(?:our|\w+'s|pro.rata) share"),
    *(r"\d ?% (?:share|of (?:the )?(?:plant|total|output|production))", "(?:two|both|three|2|3) months", "in arrears"),
    r"(?:previous|prior|following|last|next) month'?s? (?:usage|use|production|output|consumption)",
)
_OTHER_SCOPE = re.compile(
    r"(?i)\b(?:exclud\w*|excl\.?|not includ\w*|includ\w*|incl\.?)\s+"
    r"(?!(?:\w+ ){0,3}(?:scrap|tax|vat|rework|waste|reject))"
    rf"(?:\S+ ){{0,5}}?(?:\d|{_MONTH}|shift|week|"
    r"month|line|mixer|press|plant|toll|pallet|tare|packaging|steel|fabric)"
)
ELSEWHERE = _any_of(
    r"w/", r"with\b", r"see\b", rf"in {_MONTH}", "inc", "combined", "added", "lumped", "rolled", r"ran\b"
)
TAKES_IN = _any_of(r"w/", r"with\b", "incl", r"also\b", r"both\b", "combined", r"plus\b", "together", "shares?")
IDLE = _any_of("down", "idle", "shut", "holiday", r"off\b", "no (?:run|prod|order)", "rebuild", "repair", "maint")
FROM_THEN_ON = _any_of(r"from\b", "since", "after", "starting", "onward", "effective", "=", "until", "before")
FISCAL = _any_of("fiscal", r"FY ?\d", r"year (?:\d+ )?(?:opened|opens|starts|started|begins|began|runs)", r"period 1\b")
AN_AMOUNT = _any_of(
    "in (?:kg|kilo|lb|pound|ton|gal|thousand|lit)", r"\d[\d,.]{2,} ?(?:lb|kg|gal|ton)", r"\d,\d{3}", r"\d{5}"
)
MASSES = {"kg": _any_of(r"(?:metric(?! ton)|kilos?|kilograms?|kgs?)\b"), "lb": _any_of(r"(?:pounds|lbs?)\b")}


def bears_on_figures(text: str) -> bool:
    return any(each.search(text) for each in (CUT_SHORT, _NOT_FINAL, _WRONG, _ANOTHER_SCALE, _OTHER_SCOPE))
