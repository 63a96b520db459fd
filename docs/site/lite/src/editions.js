// A copy saved in the browser hides the site's notebook of the same name, however new that is.

import { freeName, textOf } from "./saving.js";

const EDITION = "lecturekit_edition";

// A notebook with no mark has just come from the site. The mark is saved with the first edit.
export function markEdition({ model }) {
  if (model.getMetadata(EDITION)) return;
  const { dirty } = model;
  model.setMetadata(EDITION, digest(model.toJSON()));
  model.dirty = dirty;
}

export async function hasNewEdition(app, panel) {
  const theirs = await fromSite(app, panel.context.path).catch(() => null);
  return Boolean(theirs) && digest(theirs) !== panel.model?.getMetadata(EDITION);
}

export async function openFreshCopy(app, panel) {
  const { context } = panel;
  const { path } = context;
  if (!(await fromSite(app, path))) throw new Error(`the course has no notebook called ${path}.`);
  await context.save();
  await context.sessionContext.shutdown();
  const kept = await freeName(app.serviceManager.contents, path);
  await app.serviceManager.contents.rename(path, kept);
  panel.dispose();
  return { opened: await app.commands.execute("docmanager:open", { path }), kept };
}

// This also renews the browser's cache, from which JupyterLite reads.
async function fromSite(app, path) {
  const address = `${app.serviceManager.serverSettings.baseUrl}files/${encodeURI(path)}`;
  const response = await fetch(address, { cache: "no-cache" });
  if (response.status === 404) return null;
  return response.json();
}

// FNV-1a of the cells' text. The browser's own digests are missing on plain http.
function digest(notebook) {
  let hash = 0x811c9dc5;
  for (const letter of textOf(notebook)) hash = Math.imul(hash ^ letter.codePointAt(0), 0x01000193);
  return (hash >>> 0).toString(16);
}
