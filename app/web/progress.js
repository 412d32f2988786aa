// A job that has not ended: its place in the queue, or its progress.

import { follow, supports } from "./api.js";
import { el } from "./dom.js";
import { counted, duration, number } from "./format.js";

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
  holder.append(bar, words);

  function show(job) {
    if (job.progress?.explored) bar.value = job.progress.explored;
    else bar.removeAttribute("value");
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

function running({ progress: { nodes, explored, seconds, cubes, answer, stage }, options }) {
  const time = duration(seconds);
  if (stage) return `${answer === "SAT" ? "Satisfiable" : "Unsatisfiable"}. ${STAGES[stage]}, after ${time}`;
  if (cubes != null) {
    return `${counted(cubes, "cube")} refuted in ${time}, ${number(100 * explored, 1)}% of all assignments`;
  }
  if (!supports(options.algorithm).hasTree) return `${counted(nodes, "conflict")} in ${time}`;
  const share = explored < 0.001 ? "under 0.1" : `about ${number(100 * explored, 1)}`;
  return `${counted(nodes, "node")} in ${time}, ${share}% of the tree`;
}
