"""The web page, used as a person uses it."""

import gzip
import json
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.generators import pigeonhole
from solver import read_dimacs, solve
from tests.support.browsing import HTML, download, figure, press, upload
from tests.support.formulas import ENDLESS, EXAMPLES, ONE_MODEL_DIMACS
from tests.support.jobs import cancel
from tests.support.solving import FAULTS

BAD = "c a comment\r\np cnf 2 2\r\n1 2 0\r\n1 oops 0\r\n"


def test_upload_to_result(page, visit, service):
    file = EXAMPLES / "small-sat.cnf"
    expected = solve(read_dimacs(file), algorithm="length", mode="paper")
    page.get_by_label("DIMACS file").set_input_files(file)
    expect(page.locator("#analysis")).to_contain_text("20 variables, 85 clauses")
    expect(page.locator("#analysis tbody th")).to_have_text(
        ["clauses", "length", "chain", "sparse", "brute force"]
    )
    page.locator("[name=algorithm]").select_option("length")
    page.locator("[name=mode]").select_option("paper")
    press(page, "Solve")

    expect(page.locator(".verdict")).to_contain_text("Satisfiable")
    expect(page.locator(".assignment span")).to_have_text([*map(str, expected.assignment)])
    expect(page.locator(".icicle .cell")).to_have_count(expected.stats.nodes)
    expect(page.locator(".histogram > div")).to_have_count(expected.stats.max_depth + 1)
    meanings = service.http.get("/algorithms").json()[1]["reductions"]
    for rule in expected.stats.reductions:
        entry = page.locator(f".rules li:has(code:text-is('{rule}'))")
        expect(entry).to_contain_text(meanings[rule])
    expect(page.locator("#view")).to_contain_text("0 violations")

    name, text = download(page, "Solution text")
    assert (name, "s SATISFIABLE" in text) == ("small-sat.sol", True)
    assert json.loads(download(page, "JSON")[1])["result"]["assignment"] == expected.assignment
    assert json.loads(download(page, "JSON", last=True)[1]) == expected.tree.model_dump()
    assert download(page, "SVG")[1].startswith("<svg")

    link = page.locator("#recent a[aria-current]")
    expect(link).to_contain_text("small-sat.cnf")
    other = visit(service, "/" + link.get_attribute("href"))
    expect(other.locator(".verdict")).to_contain_text("Satisfiable")


def test_a_dropped_file_is_taken(page):
    files = page.evaluate_handle(
        """text => {
            const files = new DataTransfer();
            files.items.add(new File([text], "dropped.json", {type: "application/json"}));
            return files;
        }""",
        ONE_MODEL_DIMACS,
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": files})
    expect(page.locator("#analysis")).to_contain_text("3 variables")
    press(page, "Solve")
    expect(page.locator(".assignment span")).to_have_text(["1", "2", "-3"])


@pytest.mark.parametrize(
    "content",
    [BAD.encode(), BAD.encode("utf-16"), gzip.compress(BAD.encode())],
    ids=["plain", "utf-16", "gzip"],
)
def test_a_bad_file_shows_its_line(page, content):
    upload(page, "bad.cnf", content)
    expect(page.locator("#analysis [role=alert]")).to_contain_text("line 4")
    expect(page.locator(".excerpt mark")).to_have_text("41 oops 0")
    press(page, "Solve")
    expect(page.locator("#refusal")).to_contain_text("Fix the formula")
    page.get_by_label("Or paste it").fill(ONE_MODEL_DIMACS)
    expect(page.get_by_role("alert")).to_have_count(0)


def test_other_errors_name_their_cause(page, visit, service):
    press(page, "Solve")
    expect(page.get_by_role("alert")).to_contain_text("Choose a file")
    page.get_by_label("Or paste it").fill(ONE_MODEL_DIMACS)
    page.get_by_text("More options").click()
    page.get_by_label("Project on").fill("1")
    press(page, "Solve")
    expect(page.get_by_role("alert")).to_contain_text("which is not given")
    expect(visit(service, "/#/jobs/gone").get_by_role("alert")).to_contain_text("no job")


def test_progress_and_cancel(page):
    page.get_by_label("Or pick an example").select_option("pigeonhole.cnf")
    page.locator("[name=algorithm]").select_option("clauses")
    press(page, "Solve")
    expect(page.locator(".progress")).to_contain_text(re.compile(r"[1-9][\d,]* nodes"))
    press(page, "Cancel")
    expect(page.locator(".verdict")).to_contain_text("Cancelled")
    expect(page.locator(".icicle .unfinished").first).to_contain_text("root")
    expect(page.locator("#view")).to_be_focused()
    expect(figure(page, "Proved base")).to_have_count(1)
    expect(figure(page, "Observed base")).to_have_count(0)


def test_a_bound_not_kept_is_as_plain_as_a_violation(page, service):
    page.set_input_files("#file", FAULTS / "chain-local-search.cnf")
    expect(page.locator("#analysis")).to_contain_text("brute force2n20")
    page.select_option("[name=algorithm]", "chain")
    page.select_option("[name=mode]", "paper")
    press(page, "Solve")
    expect(page.locator("#view .notice.error").first).to_contain_text("The bound was not kept")
    expect(page.locator("#view")).to_contain_text("Paper's steps100%")
    expect(page.locator("#view .passed")).to_have_count(0)
    assert "satbound_bounds_not_kept_total 0" not in service.http.get("/metrics").text


def test_compare_runs_all_four(page):
    page.get_by_label("Or pick an example").select_option("small-unsat.cnf")
    press(page, "Compare all four")
    columns = page.locator(".comparison > section")
    expect(columns.locator("h3")).to_have_text(["clauses", "length", "chain", "sparse"])
    expect(columns.locator(".badge")).to_have_text(["UNSAT"] * 4)
    expect(columns.locator(".icicle")).to_have_count(4)
    expect(page.locator("#recent a[aria-current]")).to_contain_text("4 of 4 runs")
    columns.get_by_role("link", name="chain").click()
    expect(figure(page, "Algorithm")).to_have_text("chain, fast")


def test_a_comparison_is_cancelled_as_a_whole(page):
    page.get_by_label("Or pick an example").select_option("pigeonhole.cnf")
    press(page, "Compare all four")
    expect(page.locator(".comparison")).to_contain_text("Number 3 in the queue")
    press(page, "Cancel all")
    expect(page.locator(".comparison .badge")).to_have_text(["cancelled"] * 4)


def test_it_asks_for_a_key(serve, visit):
    service = serve("--api-keys", "sésame,other").ready()
    page = visit(service)
    page.get_by_label("API key").fill("wrong")
    press(page, "Use key")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("not known")
    page.get_by_label("API key").fill("sésame")
    page.keyboard.press("Enter")
    expect(page.locator("#recent")).to_contain_text("None yet")

    upload(page, "mine.cnf", ONE_MODEL_DIMACS.encode())
    press(page, "Solve")
    assert "v 1 2 -3 0" in download(page, "Solution text")[1]
    page.reload()
    expect(page.locator(".verdict")).to_contain_text("Satisfiable")

    press(page, "Change key")
    page.get_by_label("API key").fill("other")
    press(page, "Use key")
    expect(page.locator("#view")).to_contain_text("no job")
    expect(page.locator("#recent")).to_contain_text("None yet")


def test_html_in_a_files_name_and_contents_stays_text(page):
    upload(page, f"{HTML}.cnf", f"p cnf 1 1\n{HTML} 0\n".encode())
    expect(page.locator(".excerpt mark")).to_contain_text(HTML)
    expect(page.locator("main img")).to_have_count(0)
    upload(page, f"{HTML}.cnf", ONE_MODEL_DIMACS.encode())
    press(page, "Solve")
    for place in ("#file-name", "#view h2", "#recent [aria-current] .name"):
        expect(page.locator(place)).to_have_text(f"{HTML}.cnf")
    expect(page).to_have_title(f"{HTML}.cnf · satbound")
    expect(page.locator("main img")).to_have_count(0)


def test_the_icicle_zooms_by_mouse_and_by_keyboard(service, visit):
    job_id = service.submit(pigeonhole(7), algorithm="clauses")
    page = visit(service, f"/#/jobs/{job_id}")
    nodes = solve(pigeonhole(7), algorithm="clauses").tree.nodes
    first, second = (node for node in nodes if node.parent == 0)
    top, details = page.locator(".icicle .cell").first, page.locator(".node")

    page.locator(".icicle .cell").nth(1).click()
    expect(top).to_have_text(first.label + first.step)
    page.locator(".trail").get_by_role("button", name="root").click()
    expect(top).to_contain_text("root")

    page.mouse.move(0, 0)
    for key in ("ArrowDown", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(top).to_have_text(second.label + second.step)
    expect(figure(details, "Decision")).to_have_text(second.label)
    expect(figure(details, "Step")).to_have_text(second.step)
    expect(figure(details, "Subtree")).to_have_text(f"{second.subtree_size:,} nodes")
    page.keyboard.press("Escape")
    expect(top).to_contain_text("root")


def test_a_deep_tree_zooms_into_sight_and_names_its_widest_depth(service, visit):
    formula, options = pigeonhole(20), {"algorithm": "clauses", "mode": "paper", "max_nodes": 3000}
    counts = solve(formula, **options).stats.nodes_by_depth
    assert len(counts) > 80
    page = visit(service, f"/#/jobs/{service.submit(formula, **options)}")
    widest = f"Widest: {max(counts):,} nodes at depth {counts.index(max(counts))}."
    expect(page.locator("#view")).to_contain_text(widest)
    page.locator(".icicle .cell").nth(50).click()
    expect(page.locator(".viewport")).to_have_js_property("scrollTop", 0)


def test_a_narrow_screen_and_a_keyboard_alone(page):
    page.set_viewport_size({"width": 320, "height": 640})
    for key in ["Tab"] * 5:
        page.keyboard.press(key)
    expect(page.get_by_label("Or paste it")).to_be_focused()
    page.keyboard.type(ONE_MODEL_DIMACS)
    for key in ["Tab"] * 6:
        page.keyboard.press(key)
    expect(page.locator("#analysis")).to_contain_text("3 variables")
    page.keyboard.press("Enter")
    expect(page.locator(".verdict")).to_be_in_viewport()
    expect(page.locator(".icicle .cell")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_solutions_and_a_core(page):
    upload(page, "five.cnf", b"p cnf 3 2\n1 2 0\n2 3 0\n")
    page.get_by_text("More options").click()
    page.get_by_label("Solutions").fill("all")
    press(page, "Solve")
    expect(page.locator(".solutions li")).to_have_count(5)
    page.get_by_label("Solutions").fill("")
    page.get_by_label("Assumptions").fill("-1, 3, -2")
    page.get_by_label("Verify UNSAT").check()
    press(page, "Solve")
    expect(page.locator(".core")).to_contain_text("refute it: -1 -2. None is spare.")
    expect(page.locator(".verdict")).to_contain_text("proof was checked")


def test_the_form_offers_what_the_algorithm_supports(page):
    page.get_by_text("More options").click()
    page.locator("[name=mode]").select_option("paper")
    page.locator("[name=algorithm]").select_option("cdcl")
    expect(page.locator("[name=mode]")).to_have_value("fast")
    expect(page.locator("#watch")).to_be_disabled()
    expect(page.get_by_label("Solutions")).to_be_enabled()
    page.locator("[name=algorithm]").select_option("chain")
    expect(page.locator("#watch")).to_be_enabled()
    expect(page.get_by_label("Solutions")).to_be_disabled()


def test_auto_shows_who_does_the_work_and_after_a_stop_what_to_try(visit, service):
    job_id = service.submit(ENDLESS)
    page = visit(service, f"/#/jobs/{job_id}")
    expect(page.locator(".progress")).to_contain_text(re.compile(r"cdcl: [1-9][\d,]* conflicts"))
    expect(page.locator(".engines")).to_contain_text("nodes")
    cancel(service, job_id)
    expect(figure(page, "Answered by")).to_have_text("no engine")
    expect(figure(page, "Conflicts")).to_have_text(re.compile("^[1-9]"))
    expect(page.locator("#view .notice")).to_contain_text("Try letting it run")
    expect(page.locator("#view .notice")).to_contain_text("“Workers” set to 2 or more")
    expect(page.locator(".icicle")).to_have_count(0)
    press(page, "Show the tree of “clauses”")
    expect(page.locator(".icicle .cell").first).to_contain_text("root")
    text = service.http.get(f"/jobs/{job_id}/solution").text
    assert "c answered by: no engine\nc shares of the work: " in text and "c algorithm" not in text


def test_a_new_engines_count_reaches_the_progress_the_result_the_command_and_the_page(serve, visit):
    program = [sys.executable, "-m", "tests.support.toy"]
    service = serve(program=program).ready()
    job_id = service.submit(ENDLESS)
    page = visit(service, f"/#/jobs/{job_id}")
    expect(page.locator(".engines")).to_contain_text("2 guesses")
    (toy,) = (own for own in cancel(service, job_id)["result"]["engines"] if own["name"] == "toy")
    assert (toy["count"], toy["unit"]) == (2, "guesses")

    page = visit(service, f"/#/jobs/{service.submit([[1, 2]], algorithm='toy')}")
    expect(figure(page, "Guesses")).to_have_text("2")
    command = [*program, "solve", "--algorithm", "toy"]
    assert (
        "(2 guesses)" in subprocess.run(command, input="1 0", capture_output=True, text=True).stdout
    )


def test_a_clause_core_and_an_lrat_proof(page):
    page.set_input_files("#file", FAULTS / "clause-core.cnf")
    page.get_by_text("More options").click()
    page.get_by_label("Find a clause core").check()
    page.get_by_label("Prove UNSAT").check()
    page.get_by_label("Proof format").select_option("lrat")
    press(page, "Solve")
    expect(page.locator(".clause-core li")).to_have_text(["1 2 0", "-1 2 0", "1 -2 0", "-1 -2 0"])
    expect(page.locator(".clause-core li").last).to_have_attribute("value", "7")
    expect(page.get_by_role("button", name="LRAT proof")).to_be_visible()
