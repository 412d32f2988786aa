"""Watching a search on the page."""

import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from benchmarks.generators import parity_cycle
from solver import solve
from tests.support.browsing import figure, press
from tests.support.solving import GALLERY, clauses_of
from tests.support.traces import bag

# The clauses on the page that are not struck out, without their struck-out literals.
SHOWN = """() => [...document.querySelectorAll(".formula .clause:not(.removed)")].map(
    clause => [...clause.querySelectorAll(":scope > :not(del)")].map(part => part.textContent))"""


def as_number(name, variables):
    sign, letter, number = re.fullmatch(r"(¬?)([xy])(\d+)", name).groups()
    return (int(number) + variables * (letter == "y")) * (-1 if sign else 1)


@pytest.mark.parametrize(
    ("algorithm", "key"),
    [
        ("clauses", "case-3.4.3"),
        ("length", "step-13"),
        ("chain", "overlap-negative"),
        ("sparse", "step-5a"),
    ],
)
def test_show_me_opens_a_trace_that_steps_to_its_end(visit, service, algorithm, key):
    clauses = clauses_of(GALLERY / algorithm / f"{key}.cnf")
    trace = solve(clauses, algorithm=algorithm, mode="paper", trace=True).trace
    page = visit(service, f"/#/rules/{algorithm}")
    press(page, f"show me: {key}")
    expect(page.locator(".stepper .event code")).to_have_text(key)
    expect(page.locator(".stepper .chains li")).to_have_count(int(algorithm == "chain"))

    page.keyboard.press("Home")
    formulas = {None: bag(clauses)}
    for event in trace.events:
        before = formulas[event.parent if event.kind == "enter" else event.node]
        formulas[event.node] = before - bag(event.removed) + bag(event.added)
        shown = [[as_number(name, trace.variables) for name in row] for row in page.evaluate(SHOWN)]
        assert bag(shown) == Counter(formulas[event.node]), event
        page.keyboard.press("ArrowRight")
    for step in trace.model:
        expect(page.locator(".sentence")).to_have_text(step.text)
        page.keyboard.press("ArrowRight")
    assert trace.model


def test_a_branching_its_terms_the_buttons_and_the_tree_on_a_narrow_screen(page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.set_input_files("#file", GALLERY / "clauses/case-2.2.2-pair33.cnf")
    page.select_option("[name=mode]", "paper")
    page.select_option("[name=algorithm]", "clauses")
    press(page, "Solve and watch it rule by rule")
    stepper = page.locator(".stepper")
    expect(stepper.locator(".sentence")).to_be_in_viewport()
    press(page, "Next branching or leaf")
    expect(figure(stepper, "Measured vector")).to_have_text("(27, 7)")
    expect(figure(stepper, "Promised")).to_have_text("(3, 4)")
    expect(stepper.locator(".check")).to_contain_text("= 0.2493 ≤ 1")
    expect(stepper.locator(".terms")).to_contain_text("A (3,5)-literal is in 3 clauses")

    press(page, "Next")
    expect(stepper.locator(".key")).to_have_text(["4 removed", "3 shortened"])
    expect(stepper.locator(".measure")).to_contain_text("27 → 23")
    stepper.locator(".cell").nth(2).click()
    expect(stepper.locator(".event")).to_have_text("Child 2 of 2")
    press(page, "Back")
    expect(stepper.locator(".event")).to_have_text("Refuted")
    press(page, "Watch from this node")
    expect(stepper.locator(".place")).to_contain_text("1 of")
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_the_start_page_typesets_its_bounds_and_another_engines_answer_says_whose_it_is(
    page, service
):
    expect(page.locator(".introduction .bound sub").first).to_have_text("len")
    expect(page.locator(".introduction")).not_to_contain_text(re.compile(r"[\^_]|\bmu\b"))
    job = service.submit(parity_cycle(40), trace=True)
    page.goto(f"{service.url}/#/jobs/{job}")
    expect(page.locator(".selection")).to_have_text(
        re.compile(r"The answer came from XOR elimination.* the tree had [\d,]+ nodes")
    )
    expect(page.locator("#view")).to_contain_text("There is no trace")
