// The list of recent jobs.

import { json } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { badge, jobName } from "./format.js";

const SHOWN = 12;
const REFRESH_MS = 4000;
let latestRequest = 0;
let drawn = null;

export async function refreshRecent({ inBackground = true } = {}) {
  const request = ++latestRequest;
  let content;
  try {
    const { jobs } = await json(`jobs?limit=${SHOWN}`, { inBackground });
    content = jobs.length ? el("ul", null, jobs.map(entry)) : el("p.muted", null, "None yet.");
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
  const href = `#/jobs/${job.id}`;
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
      el("span.muted", null, `${job.options.algorithm}, ${job.options.mode}, ${when}`),
    ),
  );
}
