// Rules and steps with what each means: those that a job used, or all of an algorithm's.

import { algorithms } from "./api.js";
import { meter } from "./charts.js";
import { card, el, fill, table } from "./dom.js";
import { number, plain, typeset } from "./format.js";
import { gallery, showMe } from "./gallery.js";
import { definitions } from "./terms.js";

// These come after the paper's own.
const LOOKAHEADS = new Set(["lookahead", "failed-literal", "necessary-literal", "autarky"]);

export async function ruleCards({ branchings, reductions, vectors }, info) {
  const examples = await gallery();
  const vector = ({ vector, factor, count }) => [
    `(${vector.map((drop) => number(drop)).join(", ")})`,
    factor.toFixed(4),
    number(count),
  ];
  return [
    card(
      "Branching steps",
      counts(branchings, info, examples, "None: the reductions alone decided the formula."),
      vectors.length > 0 &&
        el(
          "details",
          null,
          el("summary", null, "Most frequent branching vectors"),
          table("numbers", ["Drops in the measure", "Factor", "Times"], vectors.map(vector)),
        ),
    ),
    card("Reduction rules", counts(reductions, info, examples, "None fired.")),
  ];
}

export async function showRules(view, name) {
  const [info, examples] = [(await algorithms())[name], await gallery()];
  if (!examples[name]) throw Error("Only clauses, length, chain and sparse have rules.");
  document.title = `The rules of ${name} · satbound`;
  const own = (meanings) => Object.keys(meanings).filter((key) => !key.includes("/"));
  const all = (meanings) =>
    list(
      own(meanings).sort((a, b) => LOOKAHEADS.has(a) - LOOKAHEADS.has(b)),
      info,
      examples,
    );
  const how =
    "At each node the reduction rules shrink the formula without guessing, until none fits. Then a " +
    "step branches. “show me” solves a small formula and stops at the rule; “near the bound” takes " +
    "the worst case of the step that a search has found.";
  fill(
    view,
    el(
      "section.card",
      null,
      el("h2", null, `The rules of ${name}`),
      el("p.muted", null, info.paper),
      el("p", null, how),
      el("p.muted", null, typeset(info.guarantee, name)),
    ),
    el(
      "div.columns",
      null,
      card("Reduction rules", all(info.reductions)),
      card("Branching steps", all(info.branchings)),
    ),
  );
}

function counts(fired, info, examples, whenNone) {
  const ranked = Object.keys(fired).sort((first, second) => fired[second] - fired[first]);
  return ranked.length ? list(ranked, info, examples, fired) : el("p.muted", null, whenNone);
}

/** A term is defined under the first entry that uses it. */
function list(keys, info, examples, fired) {
  const defined = new Set();
  function entry(key) {
    const terms = info.terms_by_key[key].filter((term) => !defined.has(term) && defined.add(term));
    return el(
      "li",
      null,
      el(
        "div.title",
        null,
        el("span", null, el("b", null, info.titles[key]), " ", el("code.muted", null, key)),
        fired && el("b", null, number(fired[key])),
      ),
      fired && meter(fired[key] / fired[keys[0]]),
      el(
        "span.meaning",
        null,
        plain(info.reductions[key] ?? info.branchings[key]),
        " ",
        showMe(examples, info.name, key),
      ),
      definitions(terms, info.terms, info.name),
    );
  }
  return el("ul.rules", null, keys.map(entry));
}
