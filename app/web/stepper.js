// A trace, one event at a time, and then the steps that put the model together.

import { json } from "./api.js";
import { chainsView, formulaView, literalName } from "./clauses.js";
import { button, el, figures, fill } from "./dom.js";
import { downloads } from "./downloads.js";
import { falling } from "./falling.js";
import { number, typeset } from "./format.js";
import { TreeMap } from "./map.js";
import { Replay } from "./replay.js";
import { definitions } from "./terms.js";

const MOST_VALUES = 300;
const CUT_SHORT =
  "The trace is cut short here. The search went on, and its statistics below cover all of it.";

export async function stepperOf(job, info, signal, firstKey) {
  const [trace, tree] = await Promise.all(
    ["trace", "tree"].map((part) => json(`jobs/${job.id}/${part}`, { signal })),
  );
  if (!trace.events.length) throw Error("The search stopped before its first event.");
  const stepper = new Stepper(job, trace, tree, info);
  stepper.go(trace.events.findIndex(({ key }) => key === firstKey));
  return stepper;
}

class Stepper {
  constructor(job, trace, tree, info) {
    Object.assign(this, {
      trace,
      replay: new Replay(trace),
      last: trace.events.length + trace.model.length - 1,
    });
    this.map = new TreeMap(tree, info, (id) => this.jumpTo(id));
    this.slider = el("input", { type: "range", min: 0, max: this.last, ariaLabel: "Place in the trace" });
    this.slider.oninput = () => this.go(Number(this.slider.value));
    this.buttons = [
      button("Back", () => this.go(this.at - 1)),
      el("button.primary", { type: "button", onclick: () => this.go(this.at + 1) }, "Next"),
      button("Next branching or leaf", () => this.skip(1)),
    ];
    [this.place, this.story] = [el("span.place.muted"), el("div.story", { ariaLive: "polite" })];
    [this.formula, this.notes, this.side] = [el("div"), el("div.notes"), el("div")];
    const how = "Arrow keys step, with Shift to the next branching or leaf; Home and End jump.";
    this.element = el(
      "section.card.stepper",
      { tabIndex: 0, ariaLabel: "Rule by rule", onkeydown: (event) => this.press(event) },
      el(
        "div.title",
        null,
        el("h3", null, `Rule by rule: ${trace.algorithm}, ${trace.mode} mode`),
        this.place,
      ),
      el("div.controls", null, this.buttons, this.slider),
      this.story,
      this.formula,
      this.notes,
      el(
        "div.columns",
        null,
        this.side,
        el(
          "div",
          null,
          el("h4", null, "The tree ", el("span.muted", null, "click a node to go there")),
          this.map.element,
        ),
      ),
      el("p.muted", null, how),
      downloads(job, [{ label: "Trace", path: "trace", ending: "trace.json" }]),
    );
  }

  press(event) {
    const step = (by) => (event.shiftKey ? this.skip(by) : this.go(this.at + by));
    const action = {
      ArrowRight: () => step(1),
      ArrowLeft: () => step(-1),
      Home: () => this.go(0),
      End: () => this.go(this.last),
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }

  skip(by) {
    let at = this.at + by;
    while (["enter", "reduction"].includes(this.trace.events[at]?.kind)) at += by;
    this.go(at);
  }

  /** A node that the trace does not reach gives its last event, which says so. */
  jumpTo(id) {
    const at = this.trace.events.findIndex(({ node }) => node === id);
    this.go(at < 0 ? this.trace.events.length - 1 : at);
    this.element.focus({ preventScroll: true });
    if (this.story.getBoundingClientRect().top < 0) this.element.scrollIntoView();
  }

  go(wanted) {
    const { events, truncated } = this.trace;
    const at = (this.at = this.slider.value = Math.max(0, Math.min(wanted, this.last)));
    this.place.textContent = `${number(at + 1)} of ${number(this.last + 1)}`;
    // Not `disabled`, which would take the keyboard's focus away.
    this.buttons.forEach((control, index) => (control.ariaDisabled = at === (index ? this.last : 0)));
    if (at < events.length) this.showEvent(at);
    else this.showModelStep(at - events.length);
    if (truncated && at === this.last) this.story.append(el("p.notice", null, CUT_SHORT));
    const changed = this.formula.querySelector(".clause:not(.kept)");
    if (changed) changed.parentElement.scrollTop = changed.offsetTop - 30;
  }

  showEvent(at) {
    const { events, variables, terms } = this.trace;
    const [event, path] = [events[at], this.replay.path(at).map((index) => events[index])];
    const entered = path.filter(({ kind }) => kind === "enter");
    const decisions = entered.flatMap(({ assigned }) =>
      assigned.map((literal) => literalName(literal, variables)),
    );
    const where = decisions.length
      ? `assuming ${decisions.join(", ")}`
      : entered.length > 1
        ? `at depth ${entered.length - 1}`
        : "at the root";
    fill(
      this.story,
      heading(event.title, event.key, where),
      el("p.sentence", null, typeset(event.text, event.algorithm)),
    );
    fill(
      this.notes,
      event.kind === "branching" && branching(event),
      definitions(event.terms, terms, event.algorithm),
    );
    const pointed = new Set([...event.assigned, ...(event.children ?? []).flat()]);
    fill(
      this.formula,
      formulaView(this.replay.marked(at), variables, (literal) => pointed.has(literal)),
    );
    const chains = path.findLast((each) => each.chains)?.chains ?? [];
    fill(this.side, falling(path), event.algorithm === "chain" && chainsView(chains, variables));
    this.map.mark(entered.map(({ node }) => node));
  }

  showModelStep(index) {
    const { events, variables, model, clauses } = this.trace;
    const [step, isLast] = [model[index], index === model.length - 1];
    const known = (isLast ? [step] : model.slice(0, index + 1)).flatMap(({ literals }) => literals);
    const values = new Map(known.map((literal) => [Math.abs(literal), literal]));
    const isTrue = (literal) => (values.get(Math.abs(literal)) ?? -Math.abs(literal)) === literal;
    const shown = isLast ? clauses : (events[step.event]?.removed ?? []);
    const chip = ([, literal]) =>
      el(
        !isLast && step.literals.includes(literal) ? "span.true" : "span",
        null,
        literalName(literal, variables),
        " ",
      );
    fill(
      this.story,
      heading("Putting the model together", null, `step ${index + 1} of ${model.length}`),
      el("p.sentence", null, step.text),
    );
    fill(this.notes);
    const [, ...formula] = formulaView(
      shown.map((literals) => ({ literals, state: "kept" })),
      variables,
      isTrue,
    );
    const title = isLast ? "The input " : "The clauses that come back ";
    fill(
      this.formula,
      shown.length > 0 && [
        el("h4", null, title, el("span.muted", null, "true literals are underlined")),
        formula,
      ],
    );
    const chips = [...values]
      .sort(([a], [b]) => a - b)
      .slice(0, MOST_VALUES)
      .map(chip);
    fill(this.side, el("h4", null, isLast ? "The model" : "True so far"), el("div.assignment", null, chips));
    this.map.mark(
      this.replay.path(events.findLastIndex(({ outcome }) => outcome === "SAT")).map((at) => events[at].node),
    );
  }
}

const heading = (title, key, where) =>
  el(
    "div.title",
    null,
    el("h4.event", null, title, " ", key && el("code.muted", null, key)),
    el("span.where.muted", null, where),
  );

function branching({ vector, promised, promise, check, algorithm }) {
  const drops = (list) => (list?.length ? `(${list.map((drop) => number(drop, 3)).join(", ")})` : null);
  return el(
    "div.audit",
    null,
    figures([
      ["Measured vector", drops(vector)],
      ["Promised", drops(promised)],
    ]),
    el("p", null, promise),
    check && el("p.check", null, el("b", null, "Checked: "), typeset(check, algorithm)),
  );
}
