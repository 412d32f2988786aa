// A batch's three plots. The server draws them, so the page and the command show the same.

import { configuration, request } from "./api.js";
import { card, el, errorNotice, fill } from "./dom.js";
import { downloads } from "./downloads.js";
import { hasEnded } from "./format.js";

const KINDS = {
  cactus: [
    "Cactus",
    "Each algorithm's answered files, from its quickest to its slowest. Further right and lower is better.",
  ],
  scatter: ["One against another", "A point for each file."],
  growth: ["Leaves against measure", "A broken line shows the most leaves that the theorem allows."],
};
// Drawing takes time from the workers, so a running batch's plot is drawn again only now and then.
const REDRAW_MS = 15_000;

export class Plots {
  #kind = "cactus";
  #drawn = null;
  #nextDrawing = performance.now() + REDRAW_MS / 5;

  constructor(batch, signal) {
    Object.assign(this, { batch, signal });
    const names = batch.summary.map((score) => configuration(score, "/"));
    const axis = (chosen) =>
      el(
        "select",
        { onchange: () => this.#draw() },
        names.map((name) => new Option(name, name, false, name === chosen)),
      );
    [this.x, this.y] = [axis(names[0]), axis(names[1] ?? names[0])];
    this.axes = el(
      "div.actions",
      null,
      el("label.inline", null, "Across", this.x),
      el("label.inline", null, "Up", this.y),
    );
    this.tabs = Object.entries(KINDS).map(([value, [label]]) =>
      el("button", { type: "button", value, onclick: () => this.#choose(value) }, label),
    );
    [this.picture, this.words, this.save] = [el("div.plot"), el("p.muted"), el("div")];
    this.element = card(
      "Plots",
      el("div.actions.tabs", null, this.tabs),
      this.words,
      this.axes,
      this.picture,
      this.save,
    );
    this.#mark();
    signal.addEventListener("abort", () => URL.revokeObjectURL(this.image?.src));
  }

  update(batch) {
    this.batch = batch;
    if (hasEnded(batch) || (batch.ended && performance.now() > this.#nextDrawing)) this.#draw();
  }

  #choose(kind) {
    this.#kind = kind;
    this.#mark();
    this.#draw();
  }

  #mark() {
    for (const tab of this.tabs) tab.ariaPressed = tab.value === this.#kind;
    this.words.textContent = KINDS[this.#kind][1];
    this.axes.hidden = this.#kind !== "scatter";
  }

  async #draw() {
    const kind = this.#kind;
    const narrow = innerWidth < 600;
    const path = `plot?${new URLSearchParams({ kind, x: this.x.value, y: this.y.value, narrow })}`;
    const wanted = `${path} ${this.batch.ended}`;
    if (wanted === this.#drawn) return;
    [this.#drawn, this.#nextDrawing] = [wanted, performance.now() + REDRAW_MS];
    try {
      const svg = await (await request(`batches/${this.batch.id}/${path}`, { signal: this.signal })).blob();
      if (wanted !== this.#drawn) return;
      URL.revokeObjectURL(this.image?.src);
      // As an image, an SVG can neither run nor load anything.
      this.image = el("img", { src: URL.createObjectURL(svg), alt: KINDS[kind][0] });
      fill(this.picture, this.image);
      fill(this.save, downloads(this.batch, [{ label: "SVG", path, ending: `${kind}.svg` }], "batches"));
    } catch (error) {
      this.#drawn = null;
      fill(this.picture, errorNotice(error));
    }
  }
}
