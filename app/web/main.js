// Which view the address asks for: `#/jobs/ID`, `#/batches/ID`, `#/compare/ID,ID,…`,
// `#/rules/ALGORITHM`, `#/tutorial`, or the introduction. `#/jobs/ID/KEY` opens a trace where that rule first fires.

import { algorithms } from "./api.js";
import { showBatch } from "./batch.js";
import { showComparison } from "./comparison.js";
import { byId, errorNotice, fill } from "./dom.js";
import { setUpForm } from "./form.js";
import { showIntroduction } from "./introduction.js";
import { showJob } from "./job.js";
import { offerKeyChange } from "./key.js";
import { keepRecentFresh, refreshRecent } from "./recent.js";
import { showRules } from "./rules.js";
import { showTutorial } from "./tutorial.js";

let showing = new AbortController();

async function showView() {
  showing.abort();
  const { signal } = (showing = new AbortController());
  // A view of its own, so that a late reply for the one before lands off the page.
  const view = document.createElement("div");
  fill(byId("view"), view);
  document.title = "satbound";
  const [, kind, ids, key] = location.hash.match(/^#\/(\w+)\/([\w,]+)(?:\/([\w./-]+))?$/) ?? [];
  refreshRecent();
  try {
    await algorithms();
    if (kind === "jobs") await showJob(view, ids, signal, key);
    else if (kind === "rules") await showRules(view, ids);
    else if (kind === "batches") await showBatch(view, ids, signal);
    else if (kind === "compare") await showComparison(view, ids.split(","), signal);
    else if (location.hash === "#/tutorial") await showTutorial(view);
    else await showIntroduction(view);
  } catch (error) {
    fill(view, errorNotice(error));
  }
  refreshRecent();
}

addEventListener("hashchange", () => {
  showView();
  // On a narrow screen the view is below the form; a keyboard user wants to be there too.
  byId("view").focus({ preventScroll: true });
  const isStacked = byId("view").offsetTop > byId("submission").offsetTop;
  scrollTo(0, isStacked && location.hash ? byId("view").offsetTop - 8 : 0);
});

offerKeyChange(showView);
setUpForm((path) => (location.hash = `#/${path}`));
keepRecentFresh();
showView();
