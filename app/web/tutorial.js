// The manual's tutorial. It uses only headings, paragraphs, code, emphasis and links.

import { request } from "./api.js";
import { el, fill } from "./dom.js";

export async function showTutorial(view) {
  const text = await (await request("web/tutorial.md")).text();
  const blocks = text
    .split(/^```\w*\n/m)
    .map((part, at) => (at % 2 ? el("pre", null, part) : part.split(/\n\n+/).map(block)));
  document.title = "Tutorial · satbound";
  fill(view, el("section.card.tutorial", null, blocks));
}

function block(text) {
  const [, hashes, words] = text.trim().match(/^(#*) ?(.*)$/s);
  return words && el(hashes ? `h${hashes.length + 1}` : "p", null, inline(words));
}

function inline(text) {
  return text.split(/(`[^`]+`|\*\*[^*]+\*\*|\*[^*]+\*|\[[^\]]+\]\([^)]+\))/).map((part, at) => {
    if (at % 2 === 0) return part;
    if (part[0] === "`") return el("code", null, part.slice(1, -1));
    if (part[0] === "*") return el(part[1] === "*" ? "b" : "i", null, part.replaceAll("*", ""));
    // The manual's other pages are not served.
    const [, label, href] = part.match(/^\[(.+)\]\((.+)\)$/s);
    return href.startsWith("https:") ? el("a", { href }, label) : label;
  });
}
