// Literals, clauses and chains, drawn.

import { el } from "./dom.js";
import { counted, number } from "./format.js";

const SHOWN = 400;
const STATES = ["removed", "shortened", "new"];
const OVERLAPS = {
  n: "shares a negated variable with",
  p: "shares a literal with",
  t: "shares two negated variables with",
};

const byVariable = (literals) => literals.toSorted((a, b) => Math.abs(a) - Math.abs(b));

export function literalName(literal, variables) {
  const number = Math.abs(literal);
  return (literal < 0 ? "¬" : "") + (number <= variables ? `x${number}` : `y${number - variables}`);
}

/** `isTrue` tells the literals to underline. */
export function clauseChip({ literals, was = literals, state = "kept" }, variables, isTrue = () => false) {
  const left = [...literals];
  function part(literal, at) {
    const stays = left.includes(literal) && left.splice(left.indexOf(literal), 1);
    return [
      at > 0 && " ∨ ",
      el(!stays ? "del" : isTrue(literal) ? "u" : "span", null, literalName(literal, variables)),
    ];
  }
  const tag = { removed: "del", new: "ins" }[state] ?? "span";
  const parts = byVariable(was).map(part);
  return el(
    `${tag}.clause.${state}${literals.length ? "" : ".empty"}`,
    null,
    parts,
    !literals.length && " empty",
  );
}

/** Of a long formula, the changed clauses and then the first others. */
export function formulaView(clauses, variables, isTrue) {
  const tally = Object.groupBy(clauses, ({ state }) => state);
  let [changed, kept] = [SHOWN, Math.max(SHOWN - (clauses.length - (tally.kept?.length ?? 0)), 0)];
  const shown = clauses.filter(({ state }) => (state === "kept" ? kept-- : changed--) > 0);
  const legend = STATES.filter((state) => tally[state]).map((state) =>
    el(`span.key.${state}`, null, `${number(tally[state].length)} ${state}`),
  );
  const left = clauses.length - (tally.removed?.length ?? 0);
  const isIntroduced = shown.some(({ literals }) =>
    literals.some((literal) => Math.abs(literal) > variables),
  );
  return [
    el("div.actions", null, el("h4", null, `The formula: ${counted(left, "clause")}`), legend),
    el(
      "div.formula",
      { tabIndex: 0, role: "group", ariaLabel: "Clauses" },
      shown.map((clause) => clauseChip(clause, variables, isTrue)),
    ),
    shown.length < clauses.length &&
      el("p.muted", null, `${counted(clauses.length - shown.length, "more clause")} not shown.`),
    isIntroduced && el("p.muted", null, "y marks a variable that a rule introduced."),
  ];
}

export function chainsView(chains, variables) {
  const chain = ({ type, clauses, weight }) =>
    el(
      "li",
      null,
      clauses.map((literals, at) => [
        at > 0 && el("span.muted", null, ` ${OVERLAPS[type[at - 1]]} `),
        clauseChip({ literals }, variables),
      ]),
      el("span.muted", null, ` type ${type}, weight ${number(weight)}`),
    );
  const total = chains.reduce((sum, { weight }) => sum + weight, 0);
  return [
    el(
      "h4",
      null,
      "Chains so far ",
      el("span.muted", null, chains.length ? `weight ${number(total)}` : "none"),
    ),
    el("ol.chains", null, chains.map(chain)),
  ];
}
