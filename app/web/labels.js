// The service names options as the API does, and the form has its own labels for them.

import { byId } from "./dom.js";

/** Options stand in backticks, or before a colon at the start of a complaint. */
export function inLabels(message) {
  return message
    .replace(/(^|; )(\w+)(?=: )/g, (_, start, name) => start + label(name))
    .replace(/`(\w+)`/g, (_, name) => label(name))
    .replaceAll("`", "");
}

function label(name) {
  const holder = name === "trace" ? byId("watch") : byId("submission").elements.namedItem(name)?.labels?.[0];
  const words = [...(holder?.childNodes ?? [])].find((node) => node instanceof Text && node.data.trim());
  return words ? `“${words.data.trim().replace(/, s$/, "")}”` : name;
}
