// "Show me": a small formula for each rule and step, solved with a trace.

import { json, post, request } from "./api.js";
import { el, errorNotice } from "./dom.js";

let index = null;

/** By algorithm and key: the `mode` that shows it and whether there is a `tight` formula, or why there is `none`. */
export const gallery = async () => (index ??= await json("web/gallery/index.json"));

/** A sub-search's key, such as `sparse/step-7`, is shown by that algorithm alone. */
export function showMe(examples, algorithm, fullKey) {
  const [key, owner = algorithm] = fullKey.split("/").reverse();
  const { mode, tight, none } = examples[owner][key];
  if (none) return el("span.muted", null, none);

  function link(label, file) {
    async function onclick() {
      try {
        const content = await (await request(`web/gallery/${file}`)).blob();
        const job = await post(
          "solve",
          { name: `${owner}: ${key}`, content },
          { algorithm: owner, mode, trace: true },
        );
        location.hash = `#/jobs/${job.id}/${key}`;
      } catch (error) {
        control.after(errorNotice(error));
      }
    }
    const control = el("button.link", { type: "button", onclick, ariaLabel: `${label}: ${fullKey}` }, label);
    return control;
  }
  return [
    link("show me", `${owner}/${key}.cnf`),
    tight && link("near the bound", `tight/${owner}-${key}.cnf`),
  ];
}
