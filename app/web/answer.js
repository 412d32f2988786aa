// What an ended job says: the verdict, its main figures, and the assignment.

import { alarms } from "./charts.js";
import { el, errorNotice, figures } from "./dom.js";
import { downloads } from "./downloads.js";
import { counted, duration, number, plain, powerOfTen } from "./format.js";
import { inLabels } from "./labels.js";

const SHOWN_VARIABLES = 500;
const SHOWN_SOLUTIONS = 50;
const SHOWN_CLAUSES = 200;
const LISTED_LITERALS = 60;

const STOPPED = {
  timeout: "Stopped at the time limit",
  max_nodes: "Stopped at the node limit",
  memory: "Ran out of memory",
  cancelled: "Cancelled",
};

export function verdict({ result, error }) {
  if (!result) return error ? "Failed" : "Cancelled before it started";
  return { SAT: "Satisfiable", UNSAT: "Unsatisfiable" }[result.answer] ?? STOPPED[result.reason];
}

export function answerCard(job) {
  const { result } = job;
  if (!result) return [el("p.verdict", null, verdict(job)), job.error && errorNotice(Error(job.error))];
  const files = [
    { label: "Solution text", path: "solution", ending: "sol" },
    { label: "JSON", path: "", ending: "json" },
    result.proof?.available && {
      label: `${result.proof.format.toUpperCase()} proof`,
      path: "proof",
      ending: result.proof.format,
    },
  ];
  return [
    el("p.verdict", null, verdict(job), " ", el("span.muted", null, comment(result))),
    figures([
      whoAnswered(result),
      ...effort(result.stats),
    ]),
    result.engines.length > 1 && shares(result),
    result.stats.bound && alarms(result.stats),
    result.selection && el("p.selection.muted", null, selection(result)),
    result.advice && el("p.notice", null, inLabels(result.advice)),
    Object.entries(result.dropped).map(([output, why]) => output !== "proof" && el("p.notice", null, why)),
    result.proof?.detail && el("p.notice", null, inLabels(result.proof.detail)),
    job.options.assumptions?.length > 0 &&
      el("p.muted", null, `Assuming ${listed(job.options.assumptions)}.`),
    result.proof?.available &&
      result.proof.engine &&
      el("p.muted", null, `The proof was written by the engine “${result.proof.engine}”.`),
    result.core && core(result),
    result.clause_core && clauseCore(result),
    result.solutions ? solutions(result) : result.assignment && assignment(result.assignment),
    downloads(job, files.filter(Boolean)),
  ];
}

function comment({ answer, verified, estimated_nodes, advice, algorithm, stats }) {
  if (stats.local_search?.found_model) {
    return "The local search found the assignment, which was checked against every clause.";
  }
  if (verified && answer === "UNSAT") return "Its proof was checked by separate code.";
  if (verified) return "The assignment was checked against every clause.";
  if (answer === "UNSAT") {
    return stats.bound ? "Every branch was refuted." : `${algorithm} has no tree and no bound.`;
  }
  if (advice || !estimated_nodes) return "There is no answer.";
  return ["No answer; the whole tree may have about ", powerOfTen(Math.log10(estimated_nodes)), " nodes."];
}

function whoAnswered({ engines, algorithm, mode, stats }) {
  const winner = engines.find(({ answered }) => answered)?.name;
  if (engines.length > 1 && winner !== algorithm) return ["Answered by", winner ?? "no engine"];
  return ["Algorithm", stats.bound ? `${algorithm}, ${mode}` : algorithm];
}

function shares({ engines, algorithm, stats }) {
  const parts = engines.map(({ name, share }) => `${name} ${number(100 * share, 1)}%`).join(", ");
  const whose = stats.bound ? ` The tree and its figures are those of “${algorithm}”.` : "";
  return el("p.engines", null, `Shares of the work: ${parts}.${whose}`);
}

function selection({ selection: { first, reason, other } }) {
  const chosen = `auto started with the algorithm “${first}”. ${plain(reason)}`;
  if (other?.algorithm !== first) return chosen;
  const share = other.explored < 0.001 ? "under 0.1" : `about ${number(100 * other.explored, 1)}`;
  return `${chosen} By then the tree had ${counted(other.nodes, "node")}, ${share}% of its estimated size.`;
}

function effort({ cdcl, parity, symmetry, cubes, seconds, nodes, leaves, max_depth, subtrees }) {
  const counts = cdcl
    ? { Conflicts: cdcl.conflicts, Decisions: cdcl.decisions, Restarts: cdcl.restarts }
    : parity
      ? { "XOR constraints": parity.constraints, Rank: parity.rank }
      : { Nodes: nodes, Leaves: leaves, Depth: max_depth, ...(subtrees && { Subtrees: subtrees }) };
  if (symmetry) Object.assign(counts, { "Fixed by symmetry": symmetry.fixed, "Symmetry cuts": symmetry.cuts });
  if (cubes) counts["Cubes refuted"] = cubes.refuted;
  return [["Time", duration(seconds)], ...Object.entries(counts).map(([k, v]) => [k, number(v)])];
}

function listed(literals) {
  return literals.slice(0, LISTED_LITERALS).join(" ") + (literals.length > LISTED_LITERALS ? " …" : "");
}

function core({ core, core_minimal }) {
  if (!core.length) return el("p.core", null, "The formula is unsatisfiable without any assumption.");
  const spare = core_minimal ? "None is spare." : "Some may be spare.";
  return el("p.core", null, `These assumptions are enough to refute it: ${listed(core)}. ${spare}`);
}

function clauseCore({ clause_core, core_clauses }) {
  const shown = core_clauses.slice(0, SHOWN_CLAUSES);
  const rest = clause_core.length - shown.length;
  const item = (clause, at) => el("li", { value: clause_core[at] }, el("code", null, listed([...clause, 0])));
  return [
    el(
      "h3",
      null,
      `Clause core of ${counted(clause_core.length, "clause")} `,
      el("span.muted", null, "numbered as in the file. Together they conflict; some may be spare"),
    ),
    el("ol.solutions.clause-core", null, shown.map(item)),
    rest > 0 && el("p.muted", null, `The downloads also have the numbers of the other ${number(rest)}.`),
  ];
}

function solutions({ solutions, complete, reason }) {
  const rest = solutions.length - SHOWN_SOLUTIONS;
  const ending = complete
    ? "there are no others"
    : `there may be more${reason ? `. ${STOPPED[reason]}` : ""}`;
  return [
    el("h3", null, counted(solutions.length, "solution"), " ", el("span.muted", null, ending)),
    el(
      "ol.solutions",
      null,
      solutions.slice(0, SHOWN_SOLUTIONS).map((one) => el("li", null, el("code", null, listed(one)))),
    ),
    rest > 0 && el("p.muted", null, `The downloads also have the other ${counted(rest, "solution")}.`),
  ];
}

function assignment(literals) {
  const chip = (literal) => el(literal > 0 ? "span.true" : "span", null, literal, " ");
  const rest = literals.length - SHOWN_VARIABLES;
  return [
    el("h3", null, "Assignment ", el("span.muted", null, "a minus sign means false")),
    el(
      "div.assignment",
      { tabIndex: 0, role: "group", ariaLabel: "Assignment" },
      literals.slice(0, SHOWN_VARIABLES).map(chip),
    ),
    rest > 0 && el("p.muted", null, `The downloads also have the other ${counted(rest, "variable")}.`),
  ];
}
