// The HTTP API. Paths are relative, so the page also works behind a proxy's prefix.

import { hasEnded } from "./format.js";
import { askForKey, currentKey } from "./key.js";

const POLL_SECONDS = 0.4;
const MAX_NAME_LENGTH = 255;

export class Problem extends Error {
  constructor({ detail, status, line }) {
    super(detail);
    Object.assign(this, { status, line });
  }
}

// A header holds bytes, and the server reads a key as UTF-8.
const asBytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

export async function request(path, init = {}) {
  const key = currentKey();
  const headers = { ...init.headers, ...(key && { Authorization: `Bearer ${asBytes(key)}` }) };
  let reply;
  try {
    reply = await fetch(path, { ...init, headers });
  } catch {
    init.signal?.throwIfAborted();
    throw new Problem({ detail: "The server cannot be reached.", status: 503 });
  }
  if (reply.ok) return reply;
  if (reply.status === 401) {
    if (key !== currentKey() || (!init.inBackground && (await askForKey(Boolean(key))))) {
      return request(path, init);
    }
    throw new Problem({ detail: "This server needs a key.", status: 401 });
  }
  const unexplained = { detail: `The server replied ${reply.status}.`, status: reply.status };
  throw new Problem({ ...unexplained, ...(await reply.json().catch(() => null)) });
}

export const json = async (path, init) => (await request(path, init)).json();

/** Post a formula, `{name, content}`, to `solve` or `analyze`. */
export async function post(route, { name, content }, options, signal) {
  // A browser reports a file that changed after it was chosen as a fault of the network.
  await content.slice(0, 1).arrayBuffer().catch(() => {
    throw new Problem({ detail: "The file cannot be read. If it has changed, choose it again." });
  });
  const query = new URLSearchParams({ ...options, name: name.slice(0, MAX_NAME_LENGTH) });
  const headers = { "Content-Type": "application/octet-stream" };
  return json(`${route}?${query}`, { method: "POST", body: content, headers, signal });
}

export const cancel = (id) => json(`jobs/${id}/cancel`, { method: "POST" });

/** Report each state of a job, and resolve to its last. An outage is reported and sat out. */
export async function follow(id, signal, onState, onOutage) {
  for (let wait = 0; ; wait = POLL_SECONDS) {
    try {
      const job = await json(`jobs/${id}?wait=${wait}`, { signal });
      onState(job);
      if (hasEnded(job)) return job;
    } catch (error) {
      if (![502, 503, 504].includes(error.status)) throw error;
      onOutage(error);
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

let described = null;

/** Each algorithm's description, by name. */
export async function algorithms() {
  described ??= Object.fromEntries((await json("algorithms")).map((info) => [info.name, info]));
  return described;
}

export const boundedAlgorithms = async () =>
  Object.values(await algorithms()).filter((info) => info.bound);
