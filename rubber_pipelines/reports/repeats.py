"""Says each kind of warning once, so that the repeats of one do not bury the rest."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from schemas.problems import Finding, some

_SAME_START = 45


def _place(finding: Finding) -> str:
    return finding.source_file or finding.where


def said_once(findings: Iterable[Finding]) -> list[Finding]:
    """The first of each code, which also tells how many more there are, and where."""
    by_code = defaultdict(list)
    for finding in findings:
        by_code[finding.code].append(finding)
    said = []
    for first, *rest in by_code.values():
        places = some(dict.fromkeys(filter(None, map(_place, rest))), 3)
        places *= places != _place(first)
        more = f" And {len(rest):,} more of this kind{f' ({places})' * bool(places)}."
        said.append(replace(first, message=first.message + more * bool(rest)))
    return said


def once_for_each_file(findings: Iterable[Finding]) -> list[Finding]:
    """One question may hold back many months of a file. Its fullest wording stands for them all."""
    alike = defaultdict(list)
    for finding in findings:
        alike[finding.source_file, finding.code, finding.message[:_SAME_START]].append(finding)
    said = []
    for own in alike.values():
        fullest = max(own, key=lambda each: len(each.message))
        months = sorted({f"{each.month:%Y-%m}" for each in own if each.month and each.month != fullest.month})
        more = f" And {len(own) - 1:,} more like it{f', in {some(months, 4)}' * bool(months)}."
        said.append(replace(fullest, message=fullest.message + more * (len(own) > 1)))
    return said
