// A small tree that marks where a trace stands.

import { Icicle } from "./icicle.js";

const MAP_HEIGHT = 130;

export class TreeMap extends Icicle {
  constructor(tree, info, onPick) {
    super(tree, info, { compact: true });
    this.picture.classList.add("map");
    this.picture.onclick = ({ target }) => this.nodeOf.has(target) && onPick(this.nodeOf.get(target).id);
  }

  rowHeight(rows) {
    return Math.min(MAP_HEIGHT / rows, 20);
  }

  hasLabels(row) {
    return row >= 14;
  }

  draw() {
    super.draw();
    this.mark(this.ids ?? []);
  }

  /** Marks the last of these nodes that is drawn. */
  mark(ids) {
    this.ids = ids;
    this.picture.querySelector(".current")?.classList.remove("current");
    ids
      .map((id) => this.cellOf?.get(this.tree.nodes[id]))
      .findLast(Boolean)
      ?.classList.add("current");
  }
}
