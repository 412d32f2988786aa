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

// A browser reports a file that changed after it was chosen as a fault of the network.
const checkReadable = ({ name, content }) =>
  content
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Problem({ detail: `${name} cannot be read. If it has changed, choose it again.` });
    });

/** Post a formula, `{name, content}`, to `solve` or `analyze`. */
export async function post(route, formula, options, signal) {
  await checkReadable(formula);
  const query = new URLSearchParams({ ...options, name: formula.name.slice(0, MAX_NAME_LENGTH) });
  const headers = { "Content-Type": "application/octet-stream" };
  return json(`${route}?${query}`, { method: "POST", body: formula.content, headers, signal });
}

export async function postBatch(files, options) {
  await Promise.all(files.map(checkReadable));
  const body = new FormData();
  for (const [name, value] of Object.entries(options)) body.append(name, value);
  for (const { name, content } of files) {
    body.append("file", content, "formula");
    body.append("file_name", name);
  }
  return json("batches", { method: "POST", body });
}

/** Report each state of the job or batch at `path`, and resolve to its last. An outage is sat out. */
export async function follow(path, signal, onState, onOutage) {
  for (let wait = 0; ; wait = POLL_SECONDS) {
    try {
      const state = await json(`${path}?wait=${wait}`, { signal });
      await onState(state);
      if (hasEnded(state)) return state;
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

export const boundedAlgorithms = async () => Object.values(await algorithms()).filter((info) => info.bound);

/** What an algorithm accepts; `auto` accepts what any other does. It needs `algorithms` first. */
export function supports(name) {
  const rows = described[name] ? [described[name]] : Object.values(described);
  const all = (key) => [...new Set(rows.flatMap((info) => info.supports[key]))];
  const hasTree = rows.some((info) => info.bound);
  return { modes: all("modes"), options: all("options"), hasTree };
}

/** An algorithm with its mode, unless it has only one. */
export const configuration = ({ algorithm, mode }, separator) =>
  supports(algorithm).modes.length > 1 ? algorithm + separator + mode : algorithm;
