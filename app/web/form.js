// The form: measure the chosen formula and submit it as a job, or submit many as a batch.

import { Problem, algorithms, boundedAlgorithms, post, postBatch, supports } from "./api.js";
import { worstCase } from "./batch-limit.js";
import { byId, el, errorNotice, fill, table } from "./dom.js";
import { excerpt } from "./excerpt.js";
import { measures, number, powerOfTen, symbol } from "./format.js";
import { inLabels } from "./labels.js";
import { areMany, isArchive, watchSources } from "./source.js";

const TYPING_PAUSE_MS = 500;
const TUTORIAL_EXAMPLES = ["tutorial.cnf", "backtrack.cnf"];
const TUTORIAL_SETTINGS = { algorithm: "clauses", mode: "paper" };
const MEANINGS = {
  clauses: "clauses",
  length: "weighted length",
  chain: "variables",
  sparse: "occurrences beyond two per variable",
};
const BATCH_OPTIONS = ["timeout", "max_nodes", "assumptions", "seed"];

/** Calls `onSubmitted` with the path of the new job or batch. */
export async function setUpForm(onSubmitted) {
  const form = byId("submission");
  let chosen = Promise.resolve([]);
  let analysing = new AbortController();
  let isSending = false;
  const ready = offerAlgorithms(form);

  function analyse(delay) {
    analysing.abort();
    const { signal } = (analysing = new AbortController());
    fill(byId("refusal"));
    setTimeout(() => showAnalysis(chosen, form.elements.mode.value, signal), delay);
  }

  watchSources((files, wasTyped) => {
    chosen = files;
    files.then(
      (found) => chosen === files && offerBatch(areMany(found)),
      () => {},
    );
    showWorstCase();
    followExample();
    analyse(wasTyped ? TYPING_PAUSE_MS : 0);
  });
  async function showWorstCase() {
    const files = await chosen.catch(() => []);
    await ready;
    const count = files.some(isArchive) ? null : files.length;
    byId("batch-limit").textContent = worstCase(new FormData(form), count);
  }
  form.addEventListener("input", showWorstCase);

  // The settings from before a tutorial example, until the user chooses others or another formula.
  let ownSettings = null;
  async function followExample() {
    await ready;
    const { algorithm, mode } = form.elements;
    const isTutorial = TUTORIAL_EXAMPLES.includes(byId("example").value);
    const wanted = isTutorial ? TUTORIAL_SETTINGS : ownSettings;
    if (!wanted) return;
    ownSettings = isTutorial ? (ownSettings ?? { algorithm: algorithm.value, mode: mode.value }) : null;
    algorithm.value = wanted.algorithm;
    offerOptions(form);
    mode.value = wanted.mode;
    analyse(0);
  }
  for (const name of ["algorithm", "mode"]) form.elements[name].addEventListener("input", () => (ownSettings = null));
  form.elements.mode.onchange = () => analyse(0);

  form.onsubmit = async (event) => {
    event.preventDefault();
    if (isSending) return;
    isSending = true;
    fill(byId("refusal"), el("p.muted", null, "Sending…"));
    try {
      await ready;
      const path = await send(await chosen, new FormData(form), event.submitter);
      fill(byId("refusal"));
      onSubmitted(path);
    } catch (error) {
      // The analysis above has the same fault, with its line.
      const isShown = error.line && byId("analysis").querySelector(".error");
      fill(byId("refusal"), errorNotice(Error(isShown ? "Fix the formula first." : inLabels(error.message))));
    }
    isSending = false;
  };
  await ready;
}

async function offerAlgorithms(form) {
  const bounded = (await boundedAlgorithms()).map(({ name }) => name);
  const names = Object.keys(await algorithms());
  form.elements.algorithm.append(...names.map((name) => new Option(name)));
  const box = (value) =>
    el("input", { type: "checkbox", name: "algorithms", value, checked: bounded.includes(value) });
  byId("algorithms").append(...[...names, "auto"].map((name) => el("label.inline", null, box(name), name)));
  form.elements.algorithm.onchange = () => offerOptions(form);
}

/** Grey out what the chosen algorithm does not accept. A disabled field is not sent. */
function offerOptions({ elements }) {
  const { modes, options } = supports(elements.algorithm.value);
  for (const choice of elements.mode.options) choice.disabled = !modes.includes(choice.value);
  if (!modes.includes(elements.mode.value)) {
    elements.mode.value = modes[0];
    elements.mode.onchange();
  }
  for (const name of supports("auto").options) {
    const control = name === "trace" ? byId("watch") : elements[name];
    if (control) control.disabled = !options.includes(name);
  }
}

async function send(files, fields, submitter) {
  if (!files.length) throw new Problem({ detail: "Choose a file, paste DIMACS or pick an example." });
  const { algorithms, modes, ...options } = Object.fromEntries(fields);
  if (submitter === byId("watch")) options.trace = true;
  if (!isBatch() && submitter !== byId("compare"))
    return `jobs/${(await post("solve", files[0], options)).id}`;
  if (isBatch() && !(algorithms && modes)) throw new Problem({ detail: "Tick an algorithm and a mode." });
  const runs = isBatch()
    ? { algorithms: fields.getAll("algorithms"), modes: fields.getAll("modes") }
    : { modes: options.mode };
  const shared = Object.fromEntries(BATCH_OPTIONS.map((name) => [name, options[name]]));
  return `batches/${(await postBatch(files, { ...shared, ...runs })).id}`;
}

const isBatch = () => !byId("run-batch").hidden;

function offerBatch(isOffered) {
  for (const part of document.querySelectorAll(".one-job")) part.hidden = isOffered;
  for (const id of ["configurations", "batch-limit", "run-batch"]) byId(id).hidden = !isOffered;
}

async function showAnalysis(chosen, mode, signal) {
  let files = [];
  let content;
  try {
    files = await chosen;
    // An archive of one formula is that formula.
    if (files.length === 1) content = describe(await post("analyze", files[0], { mode }, signal));
  } catch (error) {
    const quoted = error.line && (await excerpt(files[0].content, error.line));
    content = !areMany(files) && errorNotice(error, quoted);
  }
  if (signal.aborted) return;
  offerBatch(areMany(files) && !content);
  fill(byId("analysis"), content);
}

function describe({ formula, warnings, bounds, log10_assignments }) {
  const row = ([name, { base, measure, size, log10_leaves }]) => [
    name,
    [number(base, 4), el("sup", null, symbol(measure, name))],
    number(size, 0),
    powerOfTen(log10_leaves),
  ];
  const bruteForce = [
    "brute force",
    ["2", el("sup", null, "n")],
    number(log10_assignments / Math.log10(2), 0),
    powerOfTen(log10_assignments + 1e-9),
  ];
  const rows = [...Object.entries(bounds).map(row), bruteForce];
  return [
    el("p.measures", null, measures(formula)),
    warnings.map((warning) => el("p.notice", null, warning)),
    table("numbers", ["", "Bound", "Measure", "Most leaves"], rows),
    el(
      "p.muted",
      null,
      Object.entries(bounds).map(([name, { measure }]) => [symbol(measure, name), `: ${MEANINGS[name]}. `]),
    ),
  ];
}
