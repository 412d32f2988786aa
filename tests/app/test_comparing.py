"""Summaries and plots, on rows whose figures are known."""

import re
from xml.etree import ElementTree

import pytest

from app.comparing.plots import fitted_base, plot
from satbound.contract.batch import Row
from satbound.contract.summary import Summary

SHAPE = {"variables": 1, "clauses": 1, "length": 1, "max_width": 1, "max_degree": 1}


def row(file, algorithm="clauses", **cells):
    return Row(file=file, algorithm=algorithm, mode="fast", timeout=10, **SHAPE, **cells)


def tree(size, leaves, answer="UNSAT", file=None, **cells):
    bound = {"measure": "m", "size": size, "base": 1.5, "log10_published": 0.176 * size}
    return row(file or str(size), answer=answer, leaves=leaves, **bound, **{"seconds": 1} | cells)


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_a_summary_penalises_timeouts_skips_cancels_and_finds_a_disagreement():
    summary = Summary()
    for each in (
        row("a", answer="SAT", seconds=1, branchings=3, kept=False),
        row("b", reason="timeout", seconds=10, branchings=4, kept=True),
        row("c", reason="cancelled", seconds=2, branchings=100),
        row("a", "cdcl", answer="UNSAT", seconds=2),
        row("b", "cdcl", answer="UNSAT", seconds=4),
    ):
        summary.add(each)
    assert [tuple(dict(score).values()) for score in summary.scores] == [
        ("clauses", "fast", 2, 1, 10.5, 7, 1),
        ("cdcl", "fast", 2, 2, 3, 0, 0),
    ]
    assert summary.disagreements == ["a"]


def test_the_fit_finds_the_base_of_whole_trees_only():
    refuted = [tree(size, 3 * 2**size) for size in (5, 10, 20)]
    others = [tree(30, 1, "SAT"), tree(40, 9, "UNKNOWN")]
    assert fitted_base(refuted + others).base == pytest.approx(2)
    assert fitted_base([tree(10, 4), tree(10, 400)]) is None
    assert "fitted base 2.0000, on 3 UNSAT runs" in texts(plot(refuted + others, "growth"))


@pytest.mark.parametrize("leaves", [[900, 2, 4000, 1, 70, 3], [64, 32, 16, 8, 4, 2], [1, 9, 10]])
def test_no_line_is_fitted_through_unrelated_or_falling_points(leaves):
    rows = [tree(10 * place, count) for place, count in enumerate(leaves, start=1)]
    assert fitted_base(rows) is None
    assert "no fit: the UNSAT runs do not rise along one line" in texts(plot(rows, "growth"))


def test_one_far_point_does_not_make_a_line():
    near = [tree(size, 1 + size % 2) for size in (20, 51, 210, 300, 535, 600)]
    assert fitted_base([*near, tree(2700, 2349)]) is None


def test_a_noisy_family_is_still_fitted():
    noise = [1, 2, 0.5, 1.5] * 3
    rows = [tree(size, round(times * 2**size)) for size, times in enumerate(noise, start=5)]
    assert fitted_base(rows).base == pytest.approx(2, rel=0.05)


def test_each_bound_has_its_own_dashes_and_all_ticks_are_powers_of_ten():
    rows = [tree(10 * k, 10**k).model_copy(update={"base": 1.3 + k / 10}) for k in (1, 2, 9)]
    svg = plot(rows, "growth")
    assert len(set(re.findall(rb"stroke-dasharray: [^;]+", svg))) == 3
    assert "10⁰" in texts(svg) and not re.search(r"e\+|,000", " ".join(texts(svg)))


def test_a_narrow_plot_has_one_panel_below_the_other():
    rows = [tree(5, 3, algorithm=name) for name in ("clauses", "chain")]
    wide, narrow = (
        ElementTree.fromstring(plot(rows, "growth", narrow=is_narrow)).get("viewBox").split()[2:]
        for is_narrow in (False, True)
    )
    assert float(narrow[0]) < float(wide[0]) / 2 and float(narrow[1]) > float(wide[1])


@pytest.mark.parametrize("name", ["<script>&amp;.cnf", "$\\frac{$.cnf", "漢字.cnf"])
def test_a_files_name_stays_text_in_a_plot(name):
    rows = [tree(5, 1, file=name), tree(5, 1, file=name, algorithm="chain", seconds=3)]
    assert name in texts(plot(rows, "scatter"))


def test_a_control_character_cannot_break_the_svg():
    rows = [tree(5, 1, file="a\x01", algorithm=name) for name in ("chain", "cdcl")]
    assert "a\\x01" in texts(plot(rows, "scatter"))


def test_a_plot_without_data_says_so():
    assert texts(plot([row("a", "cdcl", reason="timeout")], None)) == [
        "No run has an answer.",
        "This plot needs two algorithms or modes on one file.",
        "No run has a tree with a bound.",
    ]
