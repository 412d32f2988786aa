// Which steps branched and which rules fired, with what each means.

import { meter } from "./charts.js";
import { card, el, table } from "./dom.js";
import { number } from "./format.js";

export function ruleCards({ branchings, reductions, vectors }, info) {
  const vector = ({ vector, factor, count }) => [
    `(${vector.map((drop) => number(drop)).join(", ")})`,
    factor.toFixed(4),
    number(count),
  ];
  return [
    card(
      "Branching steps",
      counts(branchings, info.branchings, "None: the reductions alone decided the formula."),
      vectors.length > 0 &&
        el(
          "details",
          null,
          el("summary", null, "Most frequent branching vectors"),
          table("numbers", ["Drops in the measure", "Factor", "Times"], vectors.map(vector)),
        ),
    ),
    card("Reduction rules", counts(reductions, info.reductions, "None fired.")),
  ];
}

function counts(fired, meanings, whenNone) {
  const ranked = Object.entries(fired).sort(([, first], [, second]) => second - first);
  if (!ranked.length) return el("p.muted", null, whenNone);
  const entry = ([key, times]) =>
    el(
      "li",
      null,
      el("div.title", null, el("code", null, key), el("b", null, number(times))),
      meter(times / ranked[0][1]),
      el("span.muted", null, meanings[key]),
    );
  return el("ul.rules", null, ranked.map(entry));
}
