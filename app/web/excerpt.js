// The lines of a file around the one that an error names.

import { el } from "./dom.js";

const MOST_CHARACTERS = 160;

/** Null if the line cannot be shown, as in an archive that browsers cannot unpack. */
export async function excerpt(content, faulty) {
  try {
    const lines = await readLines(content, Math.max(faulty - 1, 1), faulty + 1);
    if (!lines.has(faulty)) return null;
    const row = ([number, text]) =>
      el(number === faulty ? "mark" : "span", null, el("b", null, number), text);
    return el("pre.excerpt", null, [...lines].map(row));
  } catch {
    return null;
  }
}

async function readLines(content, first, last) {
  const lines = new Map();
  const reader = (await asText(content)).getReader();
  let number = 1;
  let afterReturn = false;
  while (number <= last) {
    const { value, done } = await reader.read();
    if (done) break;
    const pieces = (afterReturn ? value.replace(/^\n/, "") : value).split(/\r\n?|\n/);
    afterReturn = value.endsWith("\r");
    pieces.forEach((piece, index) => {
      number += index > 0;
      if (number < first || number > last || !piece) return;
      lines.set(number, ((lines.get(number) ?? "") + piece).slice(0, MOST_CHARACTERS));
    });
  }
  reader.cancel();
  return lines;
}

async function asText(content) {
  const mark = new DataView(await content.slice(0, 2).arrayBuffer());
  const start = mark.byteLength < 2 ? 0 : mark.getUint16(0);
  const [GZIP, BZIP2, XZ] = [0x1f8b, 0x425a, 0xfd37];
  if (start === BZIP2 || start === XZ) throw new Error("packed");
  let bytes = content.stream();
  if (start === GZIP) bytes = bytes.pipeThrough(new DecompressionStream("gzip"));
  const encoding = { 0xfffe: "utf-16le", 0xfeff: "utf-16be" }[start] ?? "utf-8";
  return bytes.pipeThrough(new TextDecoderStream(encoding));
}
