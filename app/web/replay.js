// The formula at each event of a trace.

const REMEMBER_EVERY = 32;
const keyOf = (clause) => clause.toSorted((a, b) => a - b).join();
const entry = (literals) => ({ literals, key: keyOf(literals) });

export class Replay {
  constructor({ clauses, events }) {
    this.events = events;
    const latest = new Map();
    // For each event, the one whose formula it changes; -1 stands for the input.
    this.previous = events.map(({ kind, node, parent }, at) => {
      const before = latest.get(kind === "enter" ? parent : node) ?? -1;
      latest.set(node, at);
      return before;
    });
    this.remembered = new Map([[-1, clauses.map(entry)]]);
  }

  /** The events that lead to this one, from the root on. */
  path(at) {
    const found = [];
    for (; at >= 0; at = this.previous[at]) found.push(at);
    return found.reverse();
  }

  /** Each clause with its `state`: kept, removed, shortened (with what it `was`) or new. */
  marked(at) {
    const path = this.path(at).slice(0, -1);
    const start = path.findLastIndex((index) => this.remembered.has(index));
    let formula = this.remembered.get(path[start] ?? -1);
    for (const index of path.slice(start + 1)) {
      formula = mark(formula, this.events[index]).filter(({ state }) => state !== "removed");
      if (index % REMEMBER_EVERY === 0) this.remembered.set(index, formula);
    }
    return mark(formula, this.events[at]);
  }
}

// A clause keeps its place, so that the eye can follow it.
function mark(formula, { removed, added, shortened }) {
  const places = Map.groupBy(removed.keys(), (at) => keyOf(removed[at]));
  const old = formula.map(({ literals, key }) => {
    const at = places.get(key)?.shift();
    if (at === undefined) return { literals, key, state: "kept" };
    return at < shortened
      ? { ...entry(added[at]), was: literals, state: "shortened" }
      : { literals, key, state: "removed" };
  });
  return [...old, ...added.slice(shortened).map((literals) => ({ ...entry(literals), state: "new" }))];
}
