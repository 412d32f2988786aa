// Definitions, shown beside the sentence that uses the terms.

import { el } from "./dom.js";
import { typeset } from "./format.js";

export function definitions(names, meanings, algorithm) {
  const entry = (name) =>
    el("div", null, el("dt", null, name), " ", el("dd", null, typeset(meanings[name], algorithm)));
  return names.length > 0 && el("dl.terms", null, names.map(entry));
}
