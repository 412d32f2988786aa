// Building elements. Strings always become text nodes, so users' text can never become markup.

export const byId = (id) => document.getElementById(id);

const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `el("p.muted", {title: "…"}, "text", child)`. Null, false and empty children are left out. */
export function el(selector, properties, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const { style, ...rest } = properties ?? {};
  Object.assign(element, rest);
  Object.assign(element.style, style);
  element.append(...shown(children));
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...shown(children));
}

export function button(label, onclick) {
  return el("button", { type: "button", onclick }, label);
}

export function card(title, ...children) {
  return el("section.card", null, el("h3", null, title), children);
}

export function errorNotice(error, ...children) {
  return el("div.notice.error", { role: "alert" }, error.message, children);
}

/** Labelled figures, from `[label, value]` pairs. One whose value is null is left out. */
export function figures(pairs) {
  const figure = ([label, value]) => el("div", null, el("dt", null, label), el("dd", null, value));
  return el("dl.figures", null, pairs.filter(([, value]) => value !== null).map(figure));
}

/** A table whose first column heads its rows. */
export function table(kind, headings, rows) {
  const row = ([head, ...cells]) =>
    el(
      "tr",
      null,
      el("th", { scope: "row" }, head),
      cells.map((cell) => el("td", null, cell)),
    );
  return el(
    `table.${kind}`,
    null,
    el(
      "thead",
      null,
      el(
        "tr",
        null,
        headings.map((text) => el("th", { scope: "col" }, text)),
      ),
    ),
    el("tbody", null, rows.map(row)),
  );
}
