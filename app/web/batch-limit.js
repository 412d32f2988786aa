// How long a batch can take, said before it starts.

import { supports } from "./api.js";
import { counted, duration } from "./format.js";

const DEFAULT_TIMEOUT = 300;

/** `files` is null for an archive, whose formulas only the server can count. */
export function worstCase(fields, files) {
  const timeout = Number(fields.get("timeout")) || DEFAULT_TIMEOUT;
  const modes = fields.getAll("modes").length;
  const runs = fields
    .getAll("algorithms")
    .reduce((sum, name) => sum + Math.min(modes, supports(name).modes.length), 0);
  const [all, which] = files === null ? [runs, " for each formula"] : [runs * files, ""];
  return (
    `Each run stops after ${duration(timeout)}. At worst, ${counted(all, "run")}${which} will take ` +
    `${duration(all * timeout)} of solving, divided among the workers.`
  );
}
