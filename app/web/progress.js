// A job that has not ended: its place in the queue, or its progress.

import { follow, supports } from "./api.js";
import { el, fill } from "./dom.js";
import { countOf, engineTable } from "./engines.js";
import { counted, duration, number } from "./format.js";
import { inLabels } from "./labels.js";

const STAGES = {
  core: "Looking for the assumptions that matter",
  proof: "Getting a proof",
  check: "Checking the proof",
  solutions: "Listing solutions",
};

/** Keep a bar in `holder` up to date, and resolve to the ended job. */
export function followWithBar(holder, id, signal, onState) {
  const bar = el("progress", { max: 1, ariaLabel: "Share of the tree explored" });
  const words = el("p.progress");
  const more = el("div.progress-details");
  holder.append(bar, words, more);

  function show(job) {
    const { explored, engines = [], advice, stage } = job.progress ?? {};
    if (explored && !stage && isExploredTelling(job)) bar.value = explored;
    else bar.removeAttribute("value");
    fill(more, advice && el("p.notice", null, inLabels(advice)), !stage && engines.length > 1 && engineTable(engines));
    words.textContent = job.progress ? running(job) : job.queue ? waiting(job.queue) : "";
    onState(job);
  }
  return follow(
    `jobs/${id}`,
    signal,
    show,
    (error) => (words.textContent = `${error.message} Trying again…`),
  );
}

function waiting({ position, workers }) {
  const served = workers ? `${counted(workers, "worker")} running` : "no worker is running yet";
  return `Number ${number(position)} in the queue; ${served}.`;
}

/** The share of the tree says nothing of the end while another engine does the work. */
function isExploredTelling({ progress: { cubes, engines }, options }) {
  if (cubes != null) return cubes > 0;
  return engines.length ? engines[0].unit === "nodes" : supports(options.algorithm).hasTree;
}

function running(job) {
  const { explored, seconds, seconds_left, cubes, answer, stage, engines } = job.progress;
  const time = duration(seconds);
  if (stage) return `${answer === "SAT" ? "Satisfiable" : "Unsatisfiable"}. ${STAGES[stage]}, after ${time}`;
  if (!engines.length) return `Running for ${time}`;
  const parts = [`${engines[0].name}: ${countOf(engines[0])} in ${time}`];
  const share = explored < 0.001 ? "under 0.1" : `about ${number(100 * explored, 1)}`;
  if (cubes) parts.push(`${counted(cubes, "cube")} refuted, ${share}% of all assignments`);
  else if (isExploredTelling(job)) parts.push(`${share}% of the tree`);
  if (seconds_left != null) parts.push(`roughly ${duration(seconds_left)} left`);
  return parts.join(", ");
}
