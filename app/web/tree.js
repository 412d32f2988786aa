// A recorded search tree: its links, and its nodes in words.

import { counted, number, symbol } from "./format.js";

// A node is one wider than all below it, so those are centred by half a node.
export const INDENT = 0.5;

/** Link the nodes, give each its `start` among all nodes in search order, and return the root. */
export function linked({ nodes }) {
  for (const node of nodes) {
    const above = nodes[node.parent];
    const before = above?.children.at(-1);
    Object.assign(node, { above, children: [] });
    node.start = before ? before.start + before.subtree_size : above ? above.start + INDENT : 0;
    above?.children.push(node);
  }
  return nodes[0];
}

export function lineage(node) {
  return node ? [...lineage(node.above), node] : [];
}

const OUTCOMES = { SAT: "satisfiable", UNSAT: "refuted", UNKNOWN: "unfinished" };

export const outcome = (node) => OUTCOMES[node.outcome];

export function facts(node, tree) {
  const hidden = node.folded ? `, ${number(node.folded)} folded away` : "";
  return [
    ["Decision", node.label],
    ["Step", node.step ?? (node.measure === null ? "none yet" : "leaf")],
    [
      node.step?.includes("/") ? "Sub-search's measure" : ["Measure ", symbol(tree.measure, tree.algorithm)],
      node.measure === null ? "none" : number(node.measure),
    ],
    ["Depth", node.depth],
    ["Subtree", counted(node.subtree_size, "node") + hidden],
    ["Outcome", outcome(node)],
  ];
}
