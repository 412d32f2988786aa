// Saving a job's outputs. A plain link could not send the key.

import { request } from "./api.js";
import { button, el, errorNotice } from "./dom.js";

/** Buttons for files given as `{label, path, ending}`, with `path` below the job's or batch's own. */
export function downloads(job, files, kind = "jobs") {
  const stem = (job.name ?? job.id).replace(/(\.(cnf|dimacs|gz|bz2|xz|zip|tar|tgz))+$/i, "");

  async function save({ path, ending }) {
    try {
      const reply = await request([kind, job.id, path].filter(Boolean).join("/"));
      // Without a type, the browser keeps the name's ending and never opens the file as a page.
      const file = new Blob([await reply.blob()], { type: "application/octet-stream" });
      const href = URL.createObjectURL(file);
      el("a", { href, download: `${stem}.${ending}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      row.after(errorNotice(error));
    }
  }

  const buttons = files.map((file) => button(file.label, () => save(file)));
  const row = el("div.actions", null, el("span.muted", null, "Download"), buttons);
  return row;
}
