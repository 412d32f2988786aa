// Choosing formulas: files, pasted text or an example. The latest choice wins.

import { request } from "./api.js";
import { byId } from "./dom.js";
import { counted } from "./format.js";

const FORMULA_NAME = /(^|\/)(?!\._)[^/]*\.(cnf|dimacs)(\.(gz|bz2|xz|lzma|zst))?$/i;
const ARCHIVE_NAME = /\.(zip|tgz|tbz2?|txz|tar(\.\w+)?)$/i;

/** Are these for a batch, and not for one job? */
export const areMany = (files) => files.length > 1 || files.some(isArchive);

export const isArchive = ({ name }) => ARCHIVE_NAME.test(name);

/** Calls `onChoice` with a promise of a list of `{name, content}`, and whether it was typed. */
export function watchSources(onChoice) {
  const [picker, text, example, label] = ["file", "text", "example", "file-name"].map(byId);
  const invitation = label.textContent;

  function choose(control, files, fileName) {
    // The picker is always emptied, so that choosing the same file again reads it again.
    for (const other of [picker, text, example]) if (other !== control) other.value = "";
    label.textContent = fileName ?? invitation;
    byId("drop").classList.toggle("chosen", fileName !== undefined);
    onChoice(Promise.resolve(files), control === text);
  }

  const chooseFiles = (files) =>
    choose(null, files, files.length === 1 ? files[0].name : counted(files.length, "file"));
  picker.onchange = () => picker.files.length && chooseFiles([...picker.files].map(named));
  text.oninput = () =>
    choose(text, text.value.trim() ? [{ name: "Pasted text", content: new Blob([text.value]) }] : []);
  example.onchange = () => choose(example, example.value ? loadExample(example.value) : []);
  acceptDrops(chooseFiles);
}

const named = (file) => ({ name: file.name, content: file });

async function loadExample(name) {
  return [{ name, content: await (await request(`web/examples/${name}`)).blob() }];
}

// Anywhere on the page, since a near miss would make the browser leave for the file.
function acceptDrops(onFiles) {
  const whenFiles = (isOver, then) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    byId("drop").classList.toggle("over", isOver);
    then?.(event.dataTransfer);
  };
  async function take({ items }) {
    const found = [...items]
      .filter((item) => item.kind === "file")
      .map((item) => {
        const entry = item.webkitGetAsEntry();
        return entry?.isDirectory ? formulasBelow(entry) : named(item.getAsFile());
      });
    onFiles((await Promise.all(found)).flat());
  }
  document.addEventListener("dragover", whenFiles(true));
  document.addEventListener("dragleave", whenFiles(false));
  document.addEventListener("drop", whenFiles(false, take));
}

async function formulasBelow(entry) {
  const call = (target, method) => new Promise((...outcomes) => target[method](...outcomes));
  if (entry.isFile) {
    const name = entry.fullPath.slice(1);
    return FORMULA_NAME.test(name) ? [{ name, content: await call(entry, "file") }] : [];
  }
  // A reader hands over only some entries at a time.
  const [reader, inside] = [entry.createReader(), []];
  for (let some; (some = await call(reader, "readEntries")).length;) inside.push(...some);
  inside.sort((first, second) => first.name.localeCompare(second.name));
  return (await Promise.all(inside.map(formulasBelow))).flat();
}
