// Several jobs on one formula, side by side.

import { verdict } from "./answer.js";
import { algorithms } from "./api.js";
import { alarms, branchingCount, meter, observedBase, paperShare, published, usedShare } from "./charts.js";
import { el, errorNotice, fill } from "./dom.js";
import { badge, duration, number, powerOfTen } from "./format.js";
import { treeOf } from "./icicle.js";
import { cancelButton, jobHeading } from "./job.js";
import { followWithBar } from "./progress.js";

const FAIR =
  "Compare branchings and times. Each algorithm has its own measure, and chain and sparse do not " +
  "enter refuted children, which spares them leaves.";
const NOTES = {
  paper: FAIR,
  fast: `${FAIR} Where few steps are the paper's, the trees are one lookahead's and often the same.`,
};

/** `stopped` has the paths that cancelling applies to. */
export async function showComparison(view, ids, signal, stopped = ids.map((id) => `jobs/${id}`)) {
  const [heading, columns] = [el("div"), el("div.comparison")];
  const stop = cancelButton("Cancel all", stopped);
  view.append(el("section.card", null, heading, stop), columns);
  function showHeading(job) {
    const { mode } = job.options;
    if (heading.hasChildNodes()) return;
    fill(heading, jobHeading(job, el("span.muted", null, `${mode} mode`)), el("p", null, NOTES[mode]));
  }
  await Promise.all(ids.map((id) => showColumn(columns, id, signal, showHeading)));
  stop.remove();
}

async function showColumn(columns, id, signal, onState) {
  const [name, state, body] = [el("a", { href: `#/jobs/${id}` }), el("span"), el("div")];
  columns.append(el("section.card", null, el("div.title", null, el("h3", null, name), state), body));
  try {
    const job = await followWithBar(body, id, signal, (job) => {
      name.textContent = job.options.algorithm;
      fill(state, badge(job));
      onState(job);
    });
    const { stats, algorithm, reason } = job.result ?? {};
    if (!stats?.bound || !stats.nodes) return fill(body, el("p", null, verdict(job)), job.error);
    const tree = await treeOf(job, (await algorithms())[algorithm], signal, { compact: true });
    fill(body, summary(job.result), reason && el("p.notice", null, verdict(job)), tree);
  } catch (error) {
    fill(body, errorNotice(error));
  }
}

function summary(result) {
  const { stats } = result;
  const line = (label, value) => el("div.title", null, el("span.muted", null, label), value);
  const { base, violations } = stats.bound;
  return el(
    "div.summary",
    null,
    line("Time", duration(stats.seconds)),
    line("Nodes", number(stats.nodes)),
    line("Depth", number(stats.max_depth)),
    line("Branchings", el("b", null, number(branchingCount(stats)))),
    line("Paper's steps", paperShare(stats)),
    line("Leaves", number(stats.leaves)),
    line("Allowed", powerOfTen(published(stats.bound))),
    meter(usedShare(stats)),
    line("Proved base", number(base, 4)),
    observedBase(result) && line("Observed", observedBase(result)),
    line("Violations", number(violations)),
    alarms(stats),
  );
}
