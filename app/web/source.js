// Choosing the formula: a file, pasted text or an example. The latest choice wins.

import { request } from "./api.js";
import { byId } from "./dom.js";

/** Calls `onChoice` with a promise of `{name, content}` or of null, and whether it was typed. */
export function watchSources(onChoice) {
  const [picker, text, example, label] = ["file", "text", "example", "file-name"].map(byId);
  const invitation = label.textContent;

  function choose(control, formula, fileName) {
    // The picker is always emptied, so that choosing the same file again reads it again.
    for (const other of [picker, text, example]) if (other !== control) other.value = "";
    label.textContent = fileName ?? invitation;
    byId("drop").classList.toggle("chosen", fileName !== undefined);
    onChoice(Promise.resolve(formula), control === text);
  }

  const chooseFile = (file) => file && choose(null, { name: file.name, content: file }, file.name);
  picker.onchange = () => chooseFile(picker.files[0]);
  text.oninput = () =>
    choose(text, text.value.trim() ? { name: "Pasted text", content: new Blob([text.value]) } : null);
  example.onchange = () => choose(example, example.value ? loadExample(example.value) : null);
  acceptDrops(chooseFile);
}

async function loadExample(name) {
  return { name, content: await (await request(`web/examples/${name}`)).blob() };
}

// Anywhere on the page, since a near miss would make the browser leave for the file.
function acceptDrops(onFile) {
  const whenFiles = (isOver, then) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    byId("drop").classList.toggle("over", isOver);
    then?.(event.dataTransfer.files[0]);
  };
  document.addEventListener("dragover", whenFiles(true));
  document.addEventListener("dragleave", whenFiles(false));
  document.addEventListener("drop", whenFiles(false, onFile));
}
