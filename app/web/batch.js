// A batch: its progress, summary, plots and rows. One file in one mode is shown side by side.

import { configuration, follow, json, supports } from "./api.js";
import { showComparison } from "./comparison.js";
import { card, el, errorNotice, fill, table } from "./dom.js";
import { downloads } from "./downloads.js";
import { badge, counted, duration, hasEnded, number } from "./format.js";
import { cancelButton } from "./job.js";
import { Plots } from "./plots.js";
import { RowTable } from "./rows.js";

const SHOWN_NOTES = 200;
const FILES = [
  { label: "CSV", path: "results?format=csv", ending: "csv" },
  { label: "JSON", path: "results", ending: "json" },
];

export async function showBatch(view, id, signal) {
  const path = `batches/${id}`;
  const first = await json(path, { signal });
  const { algorithms, modes } = first.options;
  const isSideBySide =
    first.files === 1 && modes.length === 1 && algorithms.length <= 4 && !first.refused.length;
  const [heading, scores, outage] = [el("div"), el("div.scrolls"), el("p.progress")];
  const [rows, plots] = [new RowTable(), new Plots(first, signal)];
  const bar = el("progress", { max: first.total, ariaLabel: "Runs that have ended" });
  const stop = cancelButton("Cancel", [path]);
  const columns = el("div.stack");
  view.append(
    isSideBySide ? columns : el("section.card", null, heading, bar, outage, stop, notes(first)),
    card("Summary", scores, el("p.muted", null, par2(first))),
    plots.element,
    card("Runs", rows.element, downloads(first, FILES, "batches")),
  );
  if (isSideBySide)
    showComparison(
      columns,
      algorithms.map((_, run) => `${id}_${run}`),
      signal,
      [path],
    );

  async function show(batch) {
    document.title = `${batch.name} · satbound`;
    if (batch.ended > rows.count) rows.add(await json(`${path}/results?after=${rows.count}`, { signal }));
    fill(heading, describe(batch));
    fill(scores, alarms(batch), summary(batch));
    [bar.value, outage.textContent] = [batch.ended, ""];
    if (hasEnded(batch)) for (const part of [bar, outage, stop]) part.remove();
    plots.update(batch);
  }
  await follow(path, signal, show, (error) => (outage.textContent = `${error.message} Trying again…`));
}

function describe(batch) {
  const runs = `${number(batch.ended)} of ${counted(batch.total, "run")}`;
  return [
    el("div.title", null, el("h2", null, batch.name), badge(batch)),
    el("p.muted", null, `${counted(batch.files, "formula")}, ${runs}`),
  ];
}

const par2 = ({ options }) =>
  `PAR-2 is the mean time of a run, where one without an answer counts as twice the limit of ` +
  `${number(options.timeout)} s. Lower is better.`;

function alarms({ error, disagreements }) {
  const disagreement = (file) => errorNotice(Error(`The answers for ${file} disagree. That is a bug.`));
  return [error && errorNotice(Error(error)), disagreements.map(disagreement)];
}

function summary(batch) {
  const line = ({ algorithm, mode, runs, answered, par2, branchings, bounds_not_kept }) => [
    configuration({ algorithm, mode }, ", "),
    `${number(answered)} of ${number(runs)}`,
    par2 === null ? "" : duration(par2),
    ...(supports(algorithm).hasTree
      ? [number(branchings), el(bounds_not_kept ? "b.bad" : "span", null, number(bounds_not_kept))]
      : ["no tree", "no bound"]),
  ];
  const headings = ["Algorithm", "Answered", "PAR-2", "Branchings", "Bounds not kept"];
  return table("numbers.scores", headings, batch.summary.map(line));
}

function notes({ refused, warnings }) {
  const list = (found, words, kind, open) =>
    found.length > 0 &&
    el(
      `details.notice.${kind}`,
      { open },
      el("summary", null, words),
      el(
        "ul",
        null,
        found
          .slice(0, SHOWN_NOTES)
          .map(({ file, detail }) => el("li", null, el("b", null, file), `: ${detail}`)),
      ),
      found.length > SHOWN_NOTES && `The API lists the other ${number(found.length - SHOWN_NOTES)}.`,
    );
  return [
    list(refused, `${counted(refused.length, "file")} could not be read`, "error", refused.length <= 5),
    list(warnings, counted(warnings.length, "warning"), "warnings", false),
  ];
}
