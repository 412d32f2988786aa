"""Each key as its paper calls it."""

import re
from functools import cache

from ..core.search.keys import REPEATED, TAUTOLOGY

_NAMED = {
    "unit": "Unit propagation",
    "pure": "Pure literal",
    "failed-literal": "Failed literal (not in the paper)",
    "necessary-literal": "Necessary literal (not in the paper)",
    "autarky": "Autarky (not in the paper)",
    "lookahead": "Lookahead (not in the paper)",
    "case-bad-1": "Bad formula, Case 1",
    "case-bad-2": "Bad formula, Case 2",
    "case-3.1": "Case 3.1 (the analysis is ours)",
    "case-3.1-cut": "Case 3.1 (the analysis is ours)",
    "lemma16-autark": "Lemma 16",
    "lemma17": "Lemma 17",
    "two-sat": "Algorithm 4: 2-SAT",
    "phi": "Condition Phi",
    "nu": "Algorithm 3",
    "wide-clause": "Algorithm 3",
    "forced-stop": "Rule Upsilon: forced stop",
    "fresh-start": "Rule Upsilon: fresh start",
    "codeword": "Algorithm 2: covering code",
    "lemma-8.4": "Lemma 8.4",
    "step-5e": "Step 5e (not in the paper)",
    "unproved": "No step fits",
}
_NUMBERED = {
    r"r(\d+).*": r"Rule \1",
    r"case-([\d.]+).*": r"Case \1",
    r"step-10([a-g])": r"Step 10, case \1 (not in the paper)",
    r"step-(\w+).*": r"Step \1",
    r"overlap-(.*)": r"Rule Upsilon: \1 overlap",
    r"ball-.*": "Algorithm 2: ball search",
}


@cache
def title_of(key: str, rule: int | None = None) -> str:
    if not key and rule in (REPEATED, TAUTOLOGY):
        return "Tidying the input"
    for pattern, title in _NUMBERED.items():
        if key not in _NAMED and (match := re.fullmatch(pattern, key)):
            return match.expand(title)
    return _NAMED[key]
