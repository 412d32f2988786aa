// Two small charts: leaves against the bound, and nodes by depth.

import { card, el, figures } from "./dom.js";
import { counted, number, percent, powerOfTen, symbol, typeset } from "./format.js";

const MOST_COLUMNS = 80;

export function meter(share, kind = "used") {
  return el("div.meter", null, el(`div.${kind}`, { style: { width: percent(Math.min(share, 1)) } }));
}

/** What the theorem allows, as log10. Results stored by 0.1 have only the program's own bound. */
export const published = (bound) => bound.log10_published ?? bound.log10_leaves;

/** The leaves used as a part of those allowed, on a logarithmic scale. */
export const usedShare = ({ leaves, bound }) => Math.log10(Math.max(leaves, 1)) / (published(bound) || 1);

export const branchingCount = ({ nodes, leaves }) => nodes - leaves;

export const paperShare = ({ paper_share: share }) =>
  share === null ? "none" : `${number(100 * share, 1)}%`;

/** A bound that was passed or an audit that failed, in words that cannot be missed. */
export function alarms({ leaves, bound, chain }) {
  const cause = chain?.local_search_base
    ? ` The ball search ran, and keeps only base ${number(chain.local_search_base, 4)}.`
    : "";
  const alarm = (...words) => el("p.notice.error", null, words);
  return [
    bound.kept === false &&
      alarm(
        `The bound was not kept: ${number(leaves)} leaves, where the theorem allows `,
        powerOfTen(published(bound)),
        `.${cause}`,
      ),
    bound.violations > 0 &&
      alarm(`${counted(bound.violations, "check")} of the audit failed. That is a bug.`),
  ].filter(Boolean);
}

/** Part of a tree says nothing about its base. */
export const observedBase = ({ answer, stats }) =>
  answer === "UNKNOWN" ? null : stats.bound.observed_base.toFixed(4);

export function boundCard(result, info) {
  const { stats } = result;
  const { base, measure, size, worst_factor, audited } = stats.bound;
  const line = (label, value) => el("div.title", null, label, el("b", null, value));
  const checked = `${number(audited ?? 0)} of ${counted(branchingCount(stats), "branching")} audited: `;
  const [used, wrong] = [usedShare(stats), alarms(stats)];
  return card(
    ["Leaves against the bound ", el("span.muted", null, "log scale")],
    line(result.answer === "UNKNOWN" ? "Used before it stopped" : "Used", number(stats.leaves)),
    meter(used),
    line(
      el("span", null, "Allowed at ", symbol(measure, info.name), ` = ${number(size)}`),
      powerOfTen(published(stats.bound)),
    ),
    meter(1 / Math.max(used, 1), "allowed"),
    figures([
      ["Proved base", number(base, 4)],
      ["Observed base", observedBase(result)],
      ["Worst branching", worst_factor.toFixed(4)],
      ["Paper's steps", paperShare(stats)],
    ]),
    worst_factor > base &&
      el("p.muted", null, "This theorem lets one branching exceed the base if others make up for it."),
    stats.branchings.lookahead &&
      el(
        "p.muted",
        null,
        "Branchings that are not the paper's were chosen to fit the bound, so there it is " +
          "enforced and not tested.",
      ),
    wrong.length ? wrong : el("p.passed", null, audited !== null && checked, "0 violations."),
    el("details", null, el("summary", null, "What is guaranteed"), typeset(info.guarantee, info.name)),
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
