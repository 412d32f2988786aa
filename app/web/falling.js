// The measure after each event on the way here, as far back as it is the same measure.

import { el } from "./dom.js";
import { number, percent, symbol } from "./format.js";

const MOST_BARS = 120;

export function falling(path) {
  const now = path.at(-1);
  const other = path.findLastIndex(
    (event) => event.measure_name !== now.measure_name || event.algorithm !== now.algorithm,
  );
  const own = path.slice(other + 1);
  const every = Math.ceil(own.length / MOST_BARS);
  const top = Math.max(...own.map(({ measure }) => measure), 1);
  const bar = (event) =>
    el(
      `div.${event.kind}`,
      { title: `${event.title}: ${number(event.measure)}` },
      el("div", { style: { height: percent(event.measure / top) } }),
    );
  const before = own.at(-2)?.measure ?? now.measure;
  const change = before === now.measure ? number(before) : `${number(before)} → ${number(now.measure)}`;
  return [
    el(
      "h4.measure",
      null,
      "Measure ",
      symbol(now.measure_name, now.algorithm),
      `: ${change} `,
      el("span.muted", null, `(at first ${number(own[0].measure)}; dark bars are decisions)`),
    ),
    el(
      "div.histogram.falling",
      { role: "img", ariaLabel: "The measure after each event on the way here" },
      own.filter((_, at) => (own.length - 1 - at) % every === 0).map(bar),
    ),
  ];
}
