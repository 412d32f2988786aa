"""The papers' words, defined, and found in a sentence so that it can be shown with them."""

import re

from satbound.contract.result import AlgorithmInfo

from .titles import title_of

# A term, how it appears, its definition, and the only algorithm that means this by it, if any.
_TERMS: list[tuple[str, str, str, str]] = [
    ("m", r"measure m\b", "The number of clauses.", "clauses"),
    (
        "weighted length",
        r"measure mu",
        "The measure mu of `length`: each variable counts 0 if it occurs at most twice, 1.947 if "
        "three times, 3.894 if four times, and from five on its number of occurrences.",
        "length",
    ),
    (
        "extra occurrences",
        r"measure mu",
        "The measure mu of `sparse`: each variable's occurrences beyond its first two, summed.",
        "sparse",
    ),
    ("n", r"measure n\b", "The number of variables that still occur.", "chain"),
    (
        "clause",
        r"starts with",
        "Literals joined by \N{LOGICAL OR} (or); a literal is a variable such as x3 or "
        "its negation "
        "¬x3. A model makes one literal of each clause true.",
        "",
    ),
    (
        "empty clause",
        r"empty clause",
        "A clause that has lost all its literals, and so is false.",
        "",
    ),
    ("unit clause", r"[Uu]nit\b", "A clause with one literal, which every model makes true.", ""),
    ("k-clause", r"\d-clause", "A 2-clause has two literals, and a 3-clause three.", ""),
    ("pure", r"\b[Pp]ure\b", "A literal whose negation is in no clause.", ""),
    ("subsumed", r"subsum", "Containing all literals of another clause, and so implied by it.", ""),
    (
        "tautology",
        r"tautolog",
        "A clause with a literal and its negation, which is always true.",
        "",
    ),
    (
        "(a,b)-literal",
        r"\(\d+\+?,(\d+|b)\+?\)(-| or|,)",
        "A (3,5)-literal is in 3 clauses, and its negation in 5. 3+ means three or more.",
        "",
    ),
    ("degree", r"[Dd]egree", "How many clauses hold a variable, with either sign.", ""),
    (
        "resolution",
        r"[Rr]esol",
        "Removing a variable x: each clause with x is joined to each with ¬x, without those two "
        "literals. The results, the resolvents, replace all its clauses.",
        "",
    ),
    (
        "autarky",
        r"[Aa]utark",
        "Values that satisfy every clause in which their variables occur, so that setting them "
        "loses nothing.",
        "",
    ),
    (
        "propagation",
        r"[Pp]ropagat",
        "Making the literal of each unit clause true, until none is left or a clause is empty, "
        "which is a conflict.",
        "",
    ),
    (
        "lookahead",
        r"[Ll]ookahead",
        "`fast` mode's way to branch: it tries many variables, and takes the one whose values "
        "shorten most clauses.",
        "",
    ),
    (
        "coincident pair",
        r"\bpair\b",
        "Two literals that are together in two or more clauses.",
        "clauses",
    ),
    (
        "good and bad",
        r"\b([Bb]ad|good)\b",
        "A formula is bad if it has only (3,3), (3,4) and (4,3)-literals, no 2-clause, no two "
        "literals together twice, and no clause that mixes (4,3)-literals with others. Any other "
        "is good. A bad one branches worse, and so is given 1/0.9136 times the potential.",
        "clauses",
    ),
    ("neighbour", r"neighbour", "A literal that shares a clause with this one.", ""),
    (
        "shift",
        r"shift",
        "Step 6 gains more than it needs. So a formula that takes it next counts as 0.861 smaller, "
        "and Step 6 pays that back.",
        "length",
    ),
    (
        "majority literal",
        r"majority|all-negative|\(-?x[ )]",
        "The sign in which a variable occurs more often; the paper writes x for it and -x for the "
        "other. A clause is all-negative if it holds no majority literal. Capitals stand for the "
        "rest of a clause.",
        "sparse",
    ),
    (
        "narrow set",
        r"narrow set",
        "Connected variables whose clauses, without them, come down to at most three "
        "different ones.",
        "sparse",
    ),
    (
        "group and option",
        r"\bgroups?\b|\boptions?\b|conflicts",
        "In Step 10 each clause becomes a group, with a new variable, an option, for each of its "
        "literals. Options for opposite literals conflict. The measure is then 3W, where W counts "
        "the options beyond two in each group.",
        "sparse",
    ),
    (
        "chain",
        r"\bchains?\b(?!`)|overlap",
        "3-clauses that the search branched on in turn, each sharing variables only with the next: "
        "one with opposite signs (n), one with the same sign (p), or two with opposite signs (t). "
        "Its weight says for how many variables it makes the ball search cheap enough.",
        "chain",
    ),
    (
        "ball",
        r"\bball|centre|radius",
        "The assignments that differ from one, the centre, in at most r variables, the radius. The "
        "balls of a covering code together hold every assignment that satisfies the chains.",
        "chain",
    ),
    (
        "branching vector",
        r"vector",
        "How far the measure falls in each child, once that has been reduced.",
        "",
    ),
    (
        "potential",
        r"potential|[≤>] 1\b",
        "The most leaves that the theorem allows below a node, usually base^measure. If "
        "the children's "
        "shares of their parent's add up to at most 1 at each node, the tree keeps the bound.",
        "",
    ),
]
DEFINITIONS = {term: meaning for term, _, meaning, _ in _TERMS}
_PATTERNS = [(term, re.compile(pattern), owner) for term, pattern, _, owner in _TERMS]


def terms_in(text: str, algorithm: str) -> list[str]:
    return [
        term
        for term, pattern, owner in _PATTERNS
        if owner in ("", algorithm) and pattern.search(text)
    ]


def explained(info: AlgorithmInfo) -> AlgorithmInfo:
    """With each key's title, and the terms that its meaning uses."""
    titles, terms = {}, {}
    for key, meaning in (info.reductions | info.branchings).items():
        owner, _, own_key = key.rpartition("/")
        titles[key] = f"{owner}: " * bool(owner) + title_of(own_key)
        terms[key] = terms_in(meaning, owner or info.name)
    used = {term: DEFINITIONS[term] for names in terms.values() for term in names}
    return info.model_copy(update={"titles": titles, "terms": used, "terms_by_key": terms})
