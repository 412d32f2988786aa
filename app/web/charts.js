// Two small charts: leaves against the bound, and nodes by depth.

import { card, el, figures } from "./dom.js";
import { counted, number, percent, plain, powerOfTen } from "./format.js";

const MOST_COLUMNS = 80;

export function meter(share, kind = "used") {
  return el("div.meter", null, el(`div.${kind}`, { style: { width: percent(Math.min(share, 1)) } }));
}

/** The leaves used as a part of those allowed, on a logarithmic scale. */
export const usedShare = ({ leaves, bound }) =>
  Math.log10(Math.max(leaves, 1)) / (bound.log10_leaves || 1);

export function boundCard(stats, info) {
  const { base, measure, size, log10_leaves, observed_base, worst_factor, violations } = stats.bound;
  const line = (label, value) => el("div.title", null, label, el("b", null, value));
  return card(
    ["Leaves against the bound ", el("span.muted", null, "log scale")],
    line("Used", number(stats.leaves)),
    meter(usedShare(stats)),
    line(`Allowed at ${measure} = ${number(size)}`, powerOfTen(log10_leaves)),
    meter(1, "allowed"),
    figures([
      ["Proved base", number(base, 4)],
      ["Observed base", observed_base.toFixed(4)],
      ["Worst branching", worst_factor.toFixed(4)],
    ]),
    worst_factor > base &&
      el("p.muted", null, "This proof lets one branching exceed the base if others make up for it."),
    violations
      ? el("p.notice.error", null, `${counted(violations, "node")} failed the audit. That is a bug.`)
      : el("p.passed", null, "Every node passed the audit: 0 violations."),
    el("details", null, el("summary", null, "What is guaranteed"), plain(info.guarantee)),
  );
}

export function depthCard({ nodes_by_depth: counts }) {
  const together = Math.ceil(counts.length / MOST_COLUMNS);
  const columns = [];
  for (let first = 0; first < counts.length; first += together) {
    const group = counts.slice(first, first + together);
    const depths = group.length > 1 ? `${first} to ${first + group.length - 1}` : first;
    columns.push({ first, depths, nodes: group.reduce((sum, nodes) => sum + nodes) });
  }
  const peak = Math.max(...columns.map((column) => column.nodes));
  const words = ({ nodes, depths }) => `${counted(nodes, "node")} at depth ${depths}`;
  const widest = counts.reduce((most, nodes) => Math.max(most, nodes));
  const labelEvery = Math.ceil(columns.length / 8);
  const column = (group, index) =>
    el(
      "div",
      { title: words(group) },
      el("div", { style: { height: percent(group.nodes / peak) } }),
      index % labelEvery === 0 && el("span", null, number(group.first)),
    );
  return card(
    "Nodes by depth",
    el("p.muted", null, `Widest: ${words({ nodes: widest, depths: counts.indexOf(widest) })}.`),
    el("div.histogram", { role: "img", ariaLabel: columns.map(words).join(", ") }, columns.map(column)),
  );
}
