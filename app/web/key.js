// The API key: kept for this tab, and asked for when the server refuses a request.

import { byId } from "./dom.js";

const STORED = "satbound-key";
let asking = null;

export const currentKey = () => sessionStorage.getItem(STORED);

/** Resolves to whether a key was entered. Requests that are refused together share one dialog. */
export function askForKey(wasRefused) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key").value = dialog.returnValue = "";
    byId("key-refused").hidden = !wasRefused;
    dialog.onclose = () => {
      const entered = dialog.returnValue === "entered";
      if (entered) sessionStorage.setItem(STORED, byId("key").value.trim());
      asking = null;
      showKeyButton();
      resolve(entered);
    };
    dialog.showModal();
  });
  return asking;
}

function showKeyButton() {
  byId("change-key").hidden = false;
  byId("change-key").textContent = currentKey() ? "Change key" : "Enter key";
}

export function offerKeyChange(onChange) {
  if (currentKey()) showKeyButton();
  byId("change-key").onclick = async () => (await askForKey(false)) && onChange();
}
