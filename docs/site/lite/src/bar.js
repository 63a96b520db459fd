// Brings bar.html to life, for whichever notebook is in front.

import { hasNewEdition, markEdition, openFreshCopy } from "./editions.js";
import { followLinksToHeadings, leaveRoomOnAPhone, letWidgetsHaveKeysFirst } from "./mends.js";
import { download, keepSaved } from "./saving.js";

const PATIENCE = 120_000;
const PYTHON = {
  loading: "Loading Python. The first visit fetches about 55 MB.",
  slow: "Python is still loading. If your connection is not slow, reload the page.",
  busy: "Python is running.",
  idle: "Python is ready. Run ▸ Run All Cells runs the notebook.",
  none: "Open a notebook from the list of files.",
  stopped: "Python has stopped. Reload the page to start it.",
};
const NEW_EDITION = "The course has a newer edition of this notebook. “Get a fresh copy” opens it, and keeps yours.";

export function activate(app, logs) {
  const [python, news, downloadButton, freshButton] = ["python", "news", "download", "fresh"].map(name => document.getElementById(`lk-${name}`));
  const front = () => (app.shell.currentWidget?.content?.notebookConfig ? app.shell.currentWidget : null);
  const notes = new WeakMap();
  let failure = null;
  let loadingSince = null;

  function stateOf(panel) {
    if (!panel) return "none";
    const { session, isReady } = panel.sessionContext;
    const status = session?.kernel?.status;
    if (status === "idle" || status === "busy") return status;
    return status === "dead" || (isReady && !session?.kernel) ? "stopped" : "loading";
  }

  function show() {
    const panel = front();
    const state = stateOf(panel);
    loadingSince = state === "loading" ? (loadingSince ?? Date.now()) : null;
    const isSlow = loadingSince && Date.now() - loadingSince > PATIENCE;
    const hasFailed = failure && state !== "idle";
    if (state === "idle") failure = null;
    python.dataset.state = hasFailed ? "failed" : state;
    say(python, hasFailed ? failure : PYTHON[isSlow ? "slow" : state]);
    say(news, notes.get(panel) ?? "");
    downloadButton.disabled = freshButton.disabled = !panel?.context.isReady;
    // JupyterLite drops the notebook from the address, and a reload would then open none.
    const search = panel && `?path=${encodeURIComponent(panel.context.path).replaceAll("%2F", "/")}`;
    if (search && location.search !== search) history.replaceState(history.state, "", search);
  }

  function tell(panel, text) {
    notes.set(panel, text);
    show();
  }

  // A kernel that fails to start, or dies, says so only in its notebook's log.
  const watched = new WeakSet();
  logs.registryChanged.connect(() => {
    for (const log of logs.getLoggers().filter(log => !watched.has(log))) {
      watched.add(log);
      log.contentChanged.connect(() => {
        const last = log.length ? log.outputAreaModel.get(log.length - 1) : null;
        if (last?.level !== "critical") return;
        const cause = String(last.data["text/plain"]).trim().slice(0, 200);
        failure = `Python failed: ${cause}. Check your connection, and reload the page. Your work is kept.`;
        show();
      });
    }
  });

  async function lookAfter(panel) {
    followLinksToHeadings(panel);
    await panel.context.ready;
    markEdition(panel);
    await keepSaved(app.serviceManager.contents, panel, text => tell(panel, text));
    if ((await hasNewEdition(app, panel)) && !notes.get(panel)) tell(panel, NEW_EDITION);
  }
  app.docRegistry.addWidgetExtension("Notebook", { createNew: panel => void lookAfter(panel) });

  downloadButton.onclick = () => download(front());
  freshButton.onclick = async () => {
    const panel = front();
    try {
      const { opened, kept } = await openFreshCopy(app, panel);
      tell(opened, `This is a fresh copy. Your own is kept as ${kept}, in the list of files.`);
    } catch (error) {
      tell(panel, `No fresh copy was made: ${error.message}`);
    }
  };

  leaveRoomOnAPhone(app);
  app.restored.then(() => {
    letWidgetsHaveKeysFirst(app);
    setInterval(show, 250);
  });
}

// A screen reader reads out every change.
function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
