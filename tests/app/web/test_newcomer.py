"""What the page tells someone who has not read the manual."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.generators import pigeonhole, to_dimacs
from tests.support.archives import zipped
from tests.support.browsing import figure, press, upload
from tests.support.formulas import ONE_MODEL_DIMACS


def test_it_links_to_the_papers_and_the_tutorial(page):
    expect(page.locator("#view dd a[href^='https://']")).to_have_count(4)
    page.set_viewport_size({"width": 320, "height": 640})
    page.get_by_role("link", name="Tutorial", exact=True).click()
    expect(page.get_by_role("heading", name="Backtrack")).to_be_visible()
    assert "`" not in page.locator(".tutorial").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") == 320


@pytest.mark.parametrize(("example", "leaves"), [("tutorial.cnf", "1"), ("backtrack.cnf", "2")])
def test_the_examples_to_watch_run_as_in_the_tutorial(page, example, leaves):
    page.get_by_label("Or pick an example").select_option(example)
    press(page, "Solve and watch it rule by rule")
    expect(figure(page, "Algorithm")).to_have_text("clauses, paper")
    expect(figure(page, "Leaves")).to_have_text(leaves)


def test_a_batchs_worst_case_is_shown_before_it_starts(page):
    file = {"mimeType": "", "buffer": ONE_MODEL_DIMACS.encode()}
    page.get_by_label("DIMACS file").set_input_files(
        [file | {"name": f"{n}.cnf"} for n in range(30)]
    )
    limit = page.locator("#batch-limit")
    expect(limit).to_contain_text("after 5 min. At worst, 120 runs will take 10 h")
    page.get_by_label("Time limit").fill("2")
    expect(limit).to_contain_text("120 runs will take 4 min")
    upload(page, "set.zip", zipped({"a.cnf": ONE_MODEL_DIMACS}))
    expect(limit).to_contain_text("4 runs for each formula will take 8 s")


def test_a_refusal_uses_the_forms_labels(page):
    page.get_by_label("Or paste it").fill(ONE_MODEL_DIMACS)
    page.get_by_text("More options").click()
    page.get_by_label("Project on").fill("1")
    press(page, "Solve")
    refusal = page.locator("#refusal")
    expect(refusal).to_contain_text("“Project on”")
    assert "`" not in refusal.inner_text()


def test_the_path_of_a_stopped_tree_is_folded_and_opens(page):
    upload(page, "pigeons.cnf", to_dimacs(pigeonhole(12)).encode())
    page.select_option("[name=algorithm]", "clauses")
    page.get_by_text("More options").click()
    page.get_by_label("Node limit").fill("100")
    press(page, "Solve")
    fold = page.locator(".icicle .fold.path")
    expect(fold).to_contain_text("more levels of this path")
    assert page.locator(".icicle .cell.unfinished").count() < 20
    expect(page.locator("#view")).to_contain_text("Try a higher “Node limit”")
    before = fold.inner_text()
    fold.click()
    expect(page.locator(".icicle")).not_to_contain_text(before)


def test_the_form_gets_its_settings_back_after_a_tutorial_example(page):
    for example, algorithm, mode in (
        ("tutorial.cnf", "clauses", "paper"),
        ("hard-unsat.cnf", "auto", "fast"),
    ):
        page.get_by_label("Or pick an example").select_option(example)
        expect(page.locator("[name=mode]")).to_have_value(mode)
        expect(page.locator("[name=algorithm]")).to_have_value(algorithm)


def test_unsat_says_that_it_is_not_verified_and_credits_symmetry(page):
    page.get_by_label("Or pick an example").select_option("pigeonhole.cnf")
    press(page, "Solve")
    expect(page.locator(".verdict")).to_contain_text(
        "Not verified. To have a proof checked, tick “Verify UNSAT”"
    )
    expect(figure(page, "Answered by")).to_have_text("symmetry, then cdcl")
    expect(figure(page, "Added clauses")).to_have_text(re.compile("^[1-9]"))


def test_a_clause_core_says_if_it_is_the_whole_formula_and_else_stays_short(service, visit):
    whole = service.submit(pigeonhole(7), clause_core=True)
    expect(visit(service, f"/#/jobs/{whole}").locator(".core")).to_contain_text("the whole formula")
    most = service.submit([*pigeonhole(7), [90, 91]], clause_core=True, algorithm="clauses")
    assert visit(service, f"/#/jobs/{most}").locator(".clause-core").bounding_box()["height"] < 300
