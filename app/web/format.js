// Numbers and states in words.

import { el } from "./dom.js";

export const number = (value, digits = 2) => value.toLocaleString("en-US", { maximumFractionDigits: digits });

export const counted = (value, one, many = `${one}s`) => `${number(value)} ${value === 1 ? one : many}`;

export const percent = (share) => `${100 * share}%`;

export function duration(seconds) {
  if (seconds < 1) return `${number(1000 * seconds, seconds < 0.01 ? 1 : 0)} ms`;
  if (seconds < 120) return `${number(seconds, 1)} s`;
  if (seconds >= 7200) return `${number(seconds / 3600, 1)} h`;
  const rest = Math.floor(seconds % 60);
  return `${Math.floor(seconds / 60)} min${rest ? ` ${rest} s` : ""}`;
}

/** A count given as its logarithm, which may be far beyond what a number can hold. */
export function powerOfTen(log10) {
  if (log10 < 4) return number(Math.floor(10 ** log10));
  return el("span", null, "10", el("span.unseen", null, "^"), el("sup", null, number(log10, 1)));
}

// Two algorithms call their measures mu, and mean different things.
const WHICH_MU = { length: "len", sparse: "occ" };

export const symbol = (measure, algorithm) =>
  measure === "mu" ? el("span", null, "μ", el("sub", null, WHICH_MU[algorithm] ?? "len")) : measure;

/** The API's plain-text mathematics, such as `2 * c_k^n` or `1.0638^mu`, typeset. */
export function typeset(text, algorithm) {
  const parts = plain(text)
    .replaceAll(" * ", " × ")
    .replaceAll("<=", "≤")
    .split(/(\^-?\w+(?:\.\d+)?|(?<=\bc)_\w|\bmu\b)/);
  const inner = (part) => symbol(part.slice(1).replace("-", "−"), algorithm);
  return parts.map((part, at) =>
    at % 2 === 0
      ? part
      : part === "mu"
        ? symbol(part, algorithm)
        : el(part[0] === "^" ? "sup" : "sub", null, inner(part)),
  );
}

/** The API's sentences set names in backticks. */
export const plain = (sentence) => sentence.replaceAll("`", "");

export const jobName = (job) => job.name ?? "Unnamed formula";

export const hasEnded = (job) => !["queued", "running"].includes(job.status);

export function badge(job) {
  const state = (job.status === "finished" && job.result?.answer) || job.status;
  return el(`span.badge.${state.toLowerCase()}`, null, state);
}

export function measures({ variables, clauses, length, max_width, max_degree }) {
  return [
    counted(variables, "variable"),
    counted(clauses, "clause"),
    counted(length, "literal"),
    `widest clause ${number(max_width)}`,
    `most occurrences ${number(max_degree)}`,
  ].join(", ");
}
