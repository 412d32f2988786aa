// The list of recent jobs and batches.

import { json } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { badge, counted, jobName, number } from "./format.js";

const SHOWN = 12;
const REFRESH_MS = 4000;
let latestRequest = 0;
let drawn = null;

export async function refreshRecent({ inBackground = true } = {}) {
  const request = ++latestRequest;
  let content;
  try {
    const list = async (kind) => (await json(`${kind}?limit=${SHOWN}`, { inBackground }))[kind];
    const both = (await Promise.all(["jobs", "batches"].map(list))).flat();
    const newest = both.sort((a, b) => new Date(b.created_at) - new Date(a.created_at)).slice(0, SHOWN);
    content = newest.length ? el("ul", null, newest.map(entry)) : el("p.muted", null, "None yet.");
  } catch (error) {
    content = el("p.muted", null, error.message);
  }
  if ((inBackground && request !== latestRequest) || drawn?.isEqualNode(content)) return;
  const focused = drawn?.contains(document.activeElement) && document.activeElement.hash;
  fill(byId("recent-jobs"), (drawn = content));
  [...content.querySelectorAll("a")].find((link) => link.hash === focused)?.focus();
}

export function keepRecentFresh() {
  // The first request may ask for a key. Later ones must not interrupt.
  refreshRecent({ inBackground: false });
  setInterval(() => document.hidden || refreshRecent(), REFRESH_MS);
}

function entry(job) {
  const href = `#/${job.total ? "batches" : "jobs"}/${job.id}`;
  const what = job.total
    ? `${number(job.ended)} of ${counted(job.total, "run")}`
    : `${job.options.algorithm}, ${job.options.mode}`;
  const created = new Date(job.created_at);
  const isToday = created.toDateString() === new Date().toDateString();
  const when = created.toLocaleString([], isToday ? { timeStyle: "short" } : { dateStyle: "medium" });
  return el(
    "li",
    null,
    el(
      "a",
      { href, ariaCurrent: href === location.hash ? "page" : null },
      el("span.name", null, jobName(job)),
      badge(job),
      el("span.muted", null, `${what}, ${when}`),
    ),
  );
}
