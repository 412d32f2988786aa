// What an ended job says: the verdict, its main figures, and the assignment.

import { alarms } from "./charts.js";
import { el, errorNotice, figures } from "./dom.js";
import { downloads } from "./downloads.js";
import { answeredBy, capitalised, countersOf, engineTable } from "./engines.js";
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
    figures([whoAnswered(result), ["Time", duration(result.stats.seconds)], ...effort(result)]),
    result.engines.some(({ share, parts }) => share < 1 || parts) && engineTable(result.engines, result.stats),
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
    result.clause_core && clauseCore(result, job.formula),
    result.solutions ? solutions(result) : result.assignment && assignment(result.assignment),
    downloads(job, files.filter(Boolean)),
  ];
}

function comment({ answer, verified, estimated_nodes, advice }) {
  if (answer === "UNSAT") {
    if (verified) return "Verified: its proof was checked by separate code.";
    return advice ? "Not verified." : inLabels("Not verified. To have a proof checked, tick `verify`.");
  }
  if (verified) return "The assignment was checked against every clause.";
  if (advice || !estimated_nodes) return "There is no answer.";
  return ["No answer; the whole tree may have about ", powerOfTen(Math.log10(estimated_nodes)), " nodes."];
}

function whoAnswered({ engines, algorithm, mode, stats }) {
  const names = answeredBy(engines).map(({ name }) => name);
  if (engines.length > 1 && names.join() !== algorithm) return ["Answered by", names.join(", then ") || "no engine"];
  return ["Algorithm", stats.bound ? `${algorithm}, ${mode}` : algorithm];
}

function selection({ selection: { first, reason, other } }) {
  if (other?.algorithm !== first) return plain(reason);
  const share = other.explored < 0.001 ? "under 0.1" : `about ${number(100 * other.explored, 1)}`;
  return `${plain(reason)} By then the tree had ${counted(other.nodes, "node")}, ${share}% of its estimated size.`;
}

/** Those that answered, or else the busiest. */
function leaders({ engines, algorithm }) {
  const answering = answeredBy(engines);
  return answering.length ? answering : [engines[0] ?? { name: algorithm }];
}

/** Did another engine do most of the work of a search that has no answer? */
export const isTreeAside = (result) => result.answer === "UNKNOWN" && leaders(result)[0].name !== result.algorithm;

function effort(result) {
  const { algorithm, engines, stats } = result;
  function countsOf({ name, count, unit }) {
    if (name === algorithm && stats.bound) {
      return [["nodes", stats.nodes], ["leaves", stats.leaves], ["depth", stats.max_depth], ["subtrees", stats.subtrees]];
    }
    // With other engines, the table has the rest of its counters.
    const own = engines.length > 1 && count != null ? [] : countersOf(name, stats);
    return own.length || count == null ? own : [[unit, count]];
  }
  const shared = [["other seeds", stats.cubes?.seeds], ["cubes refuted", stats.cubes?.refuted]];
  return [...leaders(result).flatMap(countsOf), ...shared]
    .filter(([, value]) => value != null)
    .map(([label, value]) => [capitalised(label), number(value)]);
}

function listed(literals) {
  return literals.slice(0, LISTED_LITERALS).join(" ") + (literals.length > LISTED_LITERALS ? " …" : "");
}

function core({ core, core_minimal }) {
  if (!core.length) return el("p.core", null, "The formula is unsatisfiable without any assumption.");
  const spare = core_minimal ? "None is spare." : "Some may be spare.";
  return el("p.core", null, `These assumptions are enough to refute it: ${listed(core)}. ${spare}`);
}

function clauseCore({ clause_core, core_clauses }, formula) {
  if (clause_core.length === formula.clauses) {
    const all = counted(formula.clauses, "clause");
    return el("p.core", null, `The clause core is the whole formula: the proof used all of its ${all}.`);
  }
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
    el("ol.solutions.clause-core", { tabIndex: 0, ariaLabel: "Clause core" }, shown.map(item)),
    rest > 0 && el("p.muted", null, `The list has the first ${number(shown.length)}. The downloads have the numbers of all.`),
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
