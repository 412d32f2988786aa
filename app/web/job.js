// One job: its progress, and then its result.

import { algorithms, json } from "./api.js";
import { answerCard, isTreeAside } from "./answer.js";
import { boundCard, depthCard } from "./charts.js";
import { button, byId, card, el, errorNotice, fill } from "./dom.js";
import { downloads } from "./downloads.js";
import { badge, hasEnded, jobName, measures } from "./format.js";
import { treeOf } from "./icicle.js";
import { followWithBar } from "./progress.js";
import { ruleCards } from "./rules.js";
import { stepperOf } from "./stepper.js";

const NO_TRACE = "There is no trace, since there is no tree. Choose one of the four algorithms.";

export async function showJob(view, id, signal, firstKey) {
  const [heading, body] = [el("div"), el("div")];
  view.append(el("section.card", null, heading, body));
  const job = await followWithBar(body, id, signal, (state) => {
    fill(heading, jobHeading(state, badge(state)));
    if (!hasEnded(state) && !body.querySelector("button"))
      body.append(cancelButton("Cancel", [`jobs/${id}`]));
  });
  const hasTree = job.result?.stats.bound && job.result.stats.nodes > 0 && !job.result.dropped.tree;
  // With a trace, the answer can wait until after it.
  if (hasTree && job.options.trace) fill(body);
  else fill(body, answerCard(job), job.options.trace && job.result && el("p.notice", null, NO_TRACE));
  if (!hasTree) return;

  const { stats, algorithm } = job.result;
  const info = (await algorithms())[algorithm];
  const formats = ["svg", "dot", "json"].map((format) => ({
    label: format.toUpperCase(),
    path: `tree?format=${format}`,
    ending: `tree.${format}`,
  }));
  let onPick;
  if (job.options.trace) {
    const stepper = await stepperOf(job, info, signal, firstKey).catch((error) => ({
      element: errorNotice(error),
    }));
    onPick = stepper.jumpTo?.bind(stepper);
    view.append(stepper.element, el("section.card", null, answerCard(job)));
    if (document.activeElement === byId("view")) stepper.element.focus({ preventScroll: true });
  }
  const treeCards = async () => [
    card("Search tree", await treeOf(job, info, signal, { onPick }), downloads(job, formats)),
    el("div.columns", null, boundCard(job.result, info), depthCard(stats)),
    el("div.columns", null, await ruleCards(stats, info)),
  ];
  if (!isTreeAside(job.result) || job.options.trace) return view.append(...(await treeCards()));
  const offer = button(`Show the tree of “${algorithm}”`, async () => aside.replaceWith(...(await treeCards())));
  const aside = el("section.card", null, el("p.muted", null, "The tree had only a small share of the work."), offer);
  view.append(aside);
}

export function jobHeading(job, beside) {
  document.title = `${jobName(job)} · satbound`;
  return [
    el("div.title", null, el("h2", null, jobName(job)), beside),
    el("p.muted", null, measures(job.formula)),
    job.batch &&
      !location.hash.endsWith(job.batch) &&
      el("a", { href: `#/batches/${job.batch}` }, "Back to its batch"),
    job.warnings.map((warning) => el("p.notice", null, warning)),
  ];
}

export function cancelButton(label, paths) {
  const control = button(label, () => {
    // The button is about to go, and would take the keyboard's place on the page with it.
    byId("view").focus({ preventScroll: true });
    const cancel = (path) => json(`${path}/cancel`, { method: "POST" });
    Promise.all(paths.map(cancel)).catch((error) => control.after(errorNotice(error)));
  });
  return control;
}
