// The tree as an icicle: a row per depth, and each node as wide as its share of the nodes.

import { json } from "./api.js";
import { button, el, errorNotice, figures, fill } from "./dom.js";
import { counted, number, percent } from "./format.js";
import { definitions } from "./terms.js";
import { INDENT, facts, lineage, linked, outcome } from "./tree.js";

const HEIGHT = 380;
const ROW = { least: 16, most: 28 };
const LEAST_WIDTH = 1.5;
const LETTER_WIDTH = 7.2;
const STEP_COLOURS = 8;
const NEARLY_ALL = 0.9;
const LEAST_FOLDED = 3;

/** A compact icicle has no controls; a comparison shows several. `onPick` takes a node into a trace. */
export async function treeOf(job, info, signal, options = {}) {
  try {
    const tree = await json(`jobs/${job.id}/tree`, { signal });
    return new Icicle(tree, info, options).element;
  } catch (error) {
    return errorNotice(error);
  }
}

export class Icicle {
  constructor(tree, info, { compact = false, onPick }) {
    Object.assign(this, { tree, info, compact, onPick, byStep: false, width: 0 });
    this.root = this.top = this.selected = linked(tree);
    this.steps = [...new Set(tree.nodes.map((node) => node.step).filter(Boolean))];
    this.picture = el("div.icicle");
    [this.trail, this.legend, this.details] = [el("div.trail"), el("div.legend"), el("div.node")];
    this.element = compact ? this.picture : this.withControls();
    new ResizeObserver(() => this.picture.clientWidth !== this.width && this.draw()).observe(this.picture);
  }

  withControls() {
    const nodeAt = (event) => this.nodeOf.get(event.target);
    Object.assign(this.picture, {
      tabIndex: 0,
      role: "application",
      ariaLabel: "Search tree",
      onclick: (event) => this.zoom(nodeAt(event) === this.top ? this.top.above : nodeAt(event)),
      onmouseover: (event) => this.describe(nodeAt(event) ?? this.selected),
      onmouseleave: () => this.describe(this.selected),
      onkeydown: (event) => this.press(event),
    });
    this.details.ariaLive = "polite";
    const recolour = (event) => {
      this.byStep = event.target.value === "step";
      this.draw();
    };
    const colours = el("select", { onchange: recolour }, new Option("outcome"), new Option("step"));
    const [listed, all] = [this.tree.nodes.length, this.root.subtree_size];
    const extent = listed < all ? `The top ${number(listed)} of ${number(all)} nodes` : counted(all, "node");
    return [
      el(
        "p.muted",
        null,
        `${extent}, each as wide as its subtree. Click one to zoom, or use the arrow keys, ` +
          "Enter and Escape.",
      ),
      el("div.title", null, this.trail, el("label.inline", null, "Colour by ", colours)),
      el("div.viewport", null, this.picture),
      this.legend,
      this.details,
    ];
  }

  press(event) {
    const { selected } = this;
    const siblings = selected === this.top ? [selected] : selected.above.children;
    const beside = (offset) => siblings[siblings.indexOf(selected) + offset];
    const action = {
      ArrowDown: () => this.select(selected.children[0]),
      ArrowUp: () => this.select(selected.above),
      ArrowLeft: () => this.select(beside(-1)),
      ArrowRight: () => this.select(beside(1)),
      Enter: () => this.zoom(selected),
      Escape: () => this.zoom(this.top.above),
      Home: () => this.zoom(this.root),
    }[event.key];
    if (!action || event.altKey) return;
    event.preventDefault();
    action();
  }

  zoom(node) {
    if (!node) return;
    this.top = this.selected = node;
    this.draw();
    this.picture.parentElement.scrollTop = 0;
  }

  select(node) {
    if (!node) return;
    this.selected = node;
    // Keep the selection in sight: zoom out to it, or in if it is too narrow to be drawn.
    if (!this.cellOf.has(node)) this.top = node.depth < this.top.depth ? node : node.above;
    this.draw();
    this.cellOf.get(node)?.scrollIntoView({ block: "nearest" });
  }

  draw() {
    this.width = this.picture.clientWidth;
    const wide = this.visible(this.top);
    const path = (this.path = this.unbranched(wide));
    const nodes = wide.filter(({ depth }) => depth < path.first || depth >= path.first + path.levels);
    const rows = Math.max(...nodes.map((node) => this.rowOf(node.depth) + (node.folded > 0))) + 1;
    const row = this.rowHeight(rows);
    this.cellOf = new Map(nodes.map((node) => [node, this.cell(node, row)]));
    this.nodeOf = new Map([...this.cellOf].map(([node, cell]) => [cell, node]));
    const folds = nodes.filter((node) => node.folded).map((node) => this.fold(node, row));
    if (path.levels) folds.push(this.foldedPath(row));
    this.picture.style.height = `${rows * row}px`;
    this.picture.style.setProperty("--row", `${row}px`);
    fill(this.picture, [...this.cellOf.values()], folds);
    if (this.compact) return;
    this.cellOf.get(this.selected)?.classList.add("selected");
    this.drawTrail();
    this.drawLegend(nodes, folds.length > 0);
    this.describe(this.selected);
  }

  /** The levels of a stopped tree with hardly anything beside one path, whose bars would repeat. */
  unbranched(nodes) {
    const first = this.top.depth + 2;
    const withPath = (node) => node.subtree_size + node.depth - this.top.depth;
    const last = nodes
      .filter((node) => node.outcome === "UNKNOWN" && withPath(node) >= NEARLY_ALL * this.top.subtree_size)
      .reduce((deepest, node) => (node.depth > deepest.depth ? node : deepest), this.top);
    const levels = last.depth - first;
    return { first, last, levels: levels >= LEAST_FOLDED ? levels : 0 };
  }

  rowOf(depth) {
    const { first, levels } = this.path;
    return depth - this.top.depth - (levels && depth >= first + levels ? levels - 1 : 0);
  }

  foldedPath(row) {
    const place = { start: this.top.start, size: this.top.subtree_size, depth: this.path.first };
    const fold = this.box("fold.path", place, row, `${this.path.levels} more levels of this path`);
    this.nodeOf.set(fold, lineage(this.path.last)[this.path.first]);
    return fold;
  }

  rowHeight(rows) {
    if (this.compact) return Math.min(this.width / 2 / rows, ROW.least);
    return Math.max(ROW.least, Math.min(Math.floor(HEIGHT / rows), ROW.most));
  }

  hasLabels() {
    return !this.compact;
  }

  pixels(nodes) {
    return (this.width * nodes) / this.top.subtree_size;
  }

  visible(node) {
    const wide = node.children.filter((child) => this.pixels(child.subtree_size) >= LEAST_WIDTH);
    return [node, ...wide.flatMap((child) => this.visible(child))];
  }

  box(kind, { start, size, depth }, row, label, extra) {
    const style = {
      left: percent((start - this.top.start) / this.top.subtree_size),
      width: percent(size / this.top.subtree_size),
      top: `${this.rowOf(depth) * row}px`,
    };
    // A label is whole or absent: x15 cut from x150 would name another variable.
    const room = this.hasLabels(row) ? this.pixels(size) / LETTER_WIDTH - label.length : 0;
    const second = extra && room >= extra.length + 2 && el("small", null, extra);
    return el(`div.${kind}`, { style }, room >= 0.5 && label, second);
  }

  cell(node, row) {
    const place = { ...node, size: node.subtree_size };
    return this.box(`cell.${this.colour(node)}`, place, row, node.label, node.step);
  }

  fold(node, row) {
    const place = { start: node.start + INDENT, size: node.folded, depth: node.depth + 1 };
    const fold = this.box("fold", place, row, `+${number(node.folded)}`);
    this.nodeOf.set(fold, node);
    return fold;
  }

  colour(node) {
    if (!this.byStep) return outcome(node) + (node.subtree_size === 1 && !node.step ? ".leaf" : "");
    return node.step ? `step-${this.steps.indexOf(node.step) % STEP_COLOURS}` : "no-step";
  }

  drawTrail() {
    const stop = (node) =>
      button(node.label, () => {
        this.zoom(node);
        this.picture.focus();
      });
    const [root, ...below] = lineage(this.top);
    fill(this.trail, stop(root), below.length > 4 && "…", below.slice(-4).map(stop));
  }

  drawLegend(nodes, hasFolds) {
    const name = (node) => (this.byStep ? (node.step ?? "leaf") : this.colour(node).replace(".", " "));
    const kinds = new Map(nodes.map((node) => [name(node), `cell.${this.colour(node)}`]));
    if (hasFolds) kinds.set("folded away", "fold");
    fill(
      this.legend,
      [...kinds].map(([label, kind]) => el("span", null, el(`i.${kind}`), label)),
    );
  }

  describe(node) {
    const meaning = this.info.branchings[node.step] ?? "The node did not branch.";
    const introduced = node.decision.some((literal) => Math.abs(literal) > this.tree.variables);
    fill(
      this.details,
      figures(facts(node, this.tree)),
      el("p.muted", null, meaning, introduced && " y marks a variable that a rule introduced."),
      definitions(this.info.terms_by_key[node.step] ?? [], this.info.terms, this.info.name),
      this.onPick &&
        el(
          "div.actions",
          null,
          button("Watch from this node", () => this.onPick(node.id)),
        ),
    );
  }
}
