// The engines of a running or an ended job: who did the work, and how much.

import { el, table } from "./dom.js";
import { number } from "./format.js";

const inPercent = (share) => (share > 0 && share < 0.001 ? "under 0.1%" : `${number(100 * share, 1)}%`);

export const capitalised = (words) => words[0].toUpperCase() + words.slice(1).replaceAll("_", " ");

/** Results stored by 0.3 or earlier have no count. */
export const countOf = ({ count, unit }) => (count == null ? "" : `${number(count)} ${unit}`);

/** The engine that answered, after any whose clauses it had. */
export const answeredBy = (engines) => [
  ...engines.filter(({ reduced }) => reduced),
  ...engines.filter(({ answered }) => answered),
];

/** An engine's own counters, as pairs. They stand in the statistics under its name. */
export function countersOf(name, stats) {
  const own = stats[name.replaceAll("-", "_")] ?? {};
  return Object.entries(own).filter(([, value]) => Number.isInteger(value));
}

function details({ name, count, parts }, stats) {
  const shared = Object.entries(parts ?? {}).map(([part, share]) => `${part} ${inPercent(share)}`);
  const others = countersOf(name, stats).filter(([, value]) => value !== count);
  return [...shared, ...others.map(([key, value]) => `${key.replaceAll("_", " ")} ${number(value)}`)].join(", ");
}

/** The busiest comes first. */
export function engineTable(engines, stats = {}) {
  const row = (engine) => [
    engine.name,
    inPercent(engine.share),
    [countOf(engine), el("div.muted", null, details(engine, stats))],
  ];
  return table("numbers.engines", ["Engine", "Share of the work", "Done"], engines.map(row));
}
