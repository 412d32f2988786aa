// What the page shows before there is a job.

import { boundedAlgorithms } from "./api.js";
import { el, fill } from "./dom.js";
import { typeset } from "./format.js";

const PAPERS = {
  clauses: "https://arxiv.org/abs/2007.03829",
  length: "https://doi.org/10.1016/j.ic.2023.105085",
  chain: "https://doi.org/10.4230/LIPIcs.ICALP.2018.88",
  sparse: "https://arxiv.org/abs/2411.07389",
};

export async function showIntroduction(view) {
  const describe = ({ name, bound, measure, paper }) =>
    el(
      "div",
      null,
      el("dt", null, name, " ", el("span.bound", null, typeset(bound, name))),
      el("dd", null, "Measured in ", typeset(measure, name), "."),
      el("dd.muted", null, PAPERS[name] ? el("a", { href: PAPERS[name] }, paper) : paper),
      el("dd", null, el("a", { href: `#/rules/${name}` }, `The rules of ${name}, with examples`)),
    );
  const mode = (name, meaning) => el("li", null, el("b", null, name), ` ${meaning}`);
  fill(
    view,
    el(
      "section.card.introduction",
      null,
      el("h2", null, "See a search against its theorem"),
      el(
        "p",
        null,
        "Choose a formula and press Solve. You get the answer, the search tree, and how its " +
          "leaves compare with the most that the algorithm's theorem allows. You can also " +
          "watch the search rule by rule, or drop many files to compare the algorithms on them. ",
        el("a", { href: "#/tutorial" }, "The tutorial"),
        " follows one small formula through its paper.",
      ),
      el("dl", null, (await boundedAlgorithms()).map(describe)),
      el(
        "ul",
        null,
        mode(
          "auto",
          "starts with one of these, and shares the work with a local search, XOR elimination, " +
            "symmetry reduction and cdcl.",
        ),
        mode("cdcl", "is CaDiCaL, an outside solver with no bound and no tree."),
        mode("paper", "mode follows the published steps."),
        mode("fast", "mode keeps the same bound, and chooses its branches by lookahead."),
      ),
    ),
  );
}
