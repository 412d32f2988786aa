"""Batches on the page."""

import csv
import re

from playwright.sync_api import expect

from benchmarks.generators import pigeonhole, rigid_pigeonhole, to_dimacs
from tests.support.archives import zipped
from tests.support.browsing import HTML, download, figure, press, upload
from tests.support.formulas import ONE_MODEL_DIMACS


def test_many_files_to_a_sorted_table_a_tree_and_downloads(page):
    texts = {f"{HTML}.cnf": to_dimacs(pigeonhole(4)), "b.cnf": ONE_MODEL_DIMACS, f"{HTML}.txt": "?"}
    files = [
        {"name": name, "mimeType": "", "buffer": text.encode()} for name, text in texts.items()
    ]
    page.get_by_label("DIMACS file").set_input_files(files)
    for name in ("length", "sparse"):
        page.get_by_role("checkbox", name=name).uncheck()
    page.get_by_role("checkbox", name="paper").check()
    press(page, "Run the batch")

    names = page.locator(".rows td:first-child")
    expect(names).to_have_text([f"{HTML}.cnf"] * 4 + ["b.cnf"] * 4)
    expect(page.locator("#view .notice.error")).to_contain_text(f"{HTML}.txt: line 1")
    expect(page.locator(".scores tbody td:nth-child(2)")).to_have_text(["2 of 2"] * 4)
    expect(page.locator("main img:not([src^='blob:'])")).to_have_count(0)
    press(page, "Variables")
    expect(names.first).to_have_text("b.cnf")
    press(page, "Variables")
    expect(names.last).to_have_text("b.cnf")

    press(page, "Leaves against measure")
    expect(page.get_by_alt_text("Leaves against measure")).to_have_js_property("complete", True)
    assert page.locator(".plot img").evaluate("image => image.naturalWidth") > 500
    assert "proved base 1.2226" in download(page, "SVG")[1]
    assert len(list(csv.DictReader(download(page, "CSV")[1].splitlines()))) == 8

    names.nth(1).get_by_role("link").click()
    expect(figure(page, "Algorithm")).to_have_text("clauses, paper")
    expect(page.locator(".icicle .cell").first).to_contain_text("root")
    page.get_by_role("link", name="Back to its batch").click()
    expect(names).to_have_count(8)


def test_an_archives_table_fills_while_it_runs_and_it_is_cancelled(page):
    page.set_viewport_size({"width": 320, "height": 640})
    upload(
        page,
        "set.zip",
        zipped({"a.cnf": ONE_MODEL_DIMACS, "b.cnf": to_dimacs(rigid_pigeonhole(14))}),
    )
    press(page, "Run the batch")
    expect(page.locator(".rows .badge")).to_have_text(["SAT"] * 4)
    expect(page.locator("#view .title .badge")).to_have_text("running")
    press(page, "Cancel")
    expect(page.locator("#view .title .badge")).to_have_text("cancelled")
    expect(page).to_have_url(re.compile("#/batches/"))
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_a_link_to_jobs_side_by_side_still_works(service, visit):
    ids = [service.submit([[1]], algorithm=name) for name in ("chain", "length")]
    page = visit(service, f"/#/compare/{','.join(ids)}")
    expect(page.locator(".comparison .badge")).to_have_text(["SAT"] * 2)


def test_the_table_fits_a_laptop_keeps_names_whole_and_says_which_engine_answered(service, visit):
    files = [("file", ("a-rather-long-name-of-pigeons-12.cnf", to_dimacs(pigeonhole(12))))]
    files.append(("file", ("b.cnf", to_dimacs(pigeonhole(6)))))
    asked = {"algorithms": "auto,length", "max_nodes": 20_000}
    batch = service.http.post("/batches", files=files, params=asked).json()["id"]
    page = visit(service, f"/#/batches/{batch}")
    page.set_viewport_size({"width": 1280, "height": 800})
    expect(page.locator(".rows tbody tr")).to_have_count(4)
    assert page.locator(".scrolls:has(.rows)").evaluate("own => own.scrollWidth <= own.clientWidth")
    expect(page.locator(".rows td:first-child").first).to_have_css("white-space", "nowrap")
    expect(page.locator(".rows tbody tr").first).to_contain_text("by symmetry, then cdcl")
