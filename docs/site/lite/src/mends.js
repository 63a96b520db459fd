// Small mends to JupyterLite's own behaviour.

import { goToCell } from "../../lecturekit/src/page.js";

// JupyterLite takes each key first, so an arrow would never reach a slider.
export function letWidgetsHaveKeysFirst(app) {
  document.removeEventListener("keydown", app, true);
  document.addEventListener("keydown", app);
}

// Opening a notebook also opens the list of files, which would fill a narrow screen.
export function leaveRoomOnAPhone(app) {
  app.commands.commandExecuted.connect(async (_, { id, result }) => {
    if (id !== "docmanager:show-in-file-browser" || innerWidth > 800) return;
    await result;
    app.shell.collapseLeft();
  });
}

// A link to a heading of a notebook that is not yet open would stop at its top.
export function followLinksToHeadings(panel) {
  const usual = panel.setFragment.bind(panel);
  panel.setFragment = async fragment => {
    await panel.revealed;
    const wanted = decodeURIComponent(fragment.slice(1));
    const cell = panel.content.widgets.find(({ model }) => anchorsOf(model).includes(wanted));
    return cell ? goToCell(panel, cell) : usual(fragment);
  };
}

function anchorsOf(cell) {
  const headings = cell.type === "markdown" ? cell.sharedModel.source.matchAll(/^#+ +(.+?) *$/gm) : [];
  return [...headings].map(([, text]) => text.replace(/[*`]/g, "").replaceAll(" ", "-"));
}
