"""How the values at the satisfied leaf became a model of the input."""

from satbound.contract.formula import Formula
from satbound.contract.trace import ModelStep
from satbound.contract.words import listed

from .story import Story


def model_steps(story: Story, assignment: list[int], formula: Formula) -> list[ModelStep]:
    words = story.words
    # A header may declare far more variables than occur.
    model = [assignment[variable - 1] for variable in formula.degrees.nonzero()[0].tolist()]
    if story.has_outside_model or story.satisfied is None:
        return [ModelStep(text="The local search's values need no repair.", literals=model)]
    values: dict[int, int] = {}
    for at in story.satisfied.path():
        # A handover brings back variables that the abandoned branching had assigned.
        for literal in (literal for clause in story.events[at].added for literal in clause):
            values.pop(abs(literal), None)
        values |= {abs(literal): literal for literal in story.events[at].assigned}
    assigned = list(values.values())
    text = f"On the way to this leaf, {words.literals(assigned) or 'nothing'} became true."
    steps = [ModelStep(text=f"{text} Every other variable starts as false.", literals=assigned)]
    for at, literals in story.repairs:
        event = story.events[at]
        flipped = [x for x in literals if values.get(abs(x), -abs(x)) != x]
        values |= {abs(literal): literal for literal in literals}
        own = {abs(literal) for literal in literals}
        clauses = [clause for clause in event.removed if own.intersection(map(abs, clause))]
        settled = [
            f"{words.literal(abs(x))} {'true' if x > 0 else 'false'}" for x in flipped or literals
        ]
        action = f"{'make' if flipped else 'leave'} {listed(settled)}"
        text = f"Undo {event.title}: for {words.clauses(clauses)} to hold again, {action}."
        steps.append(ModelStep(text=text, literals=literals, event=at))
    dropped = (
        "Without the variables that rules introduced, this"
        if max(values, default=0) > words.variables
        else "This"
    )
    text = f"{dropped} is the model, which separate code has checked against every clause."
    return [*steps, ModelStep(text=text, literals=model)]
