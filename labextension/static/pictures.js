// Keeps the figures of a notebook visible and described.

const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

export function lookAfter(panel) {
  const observer = new MutationObserver(() => describe(panel.content));
  observer.observe(panel.content.node, { childList: true, subtree: true });
  panel.disposed.connect(() => observer.disconnect());
  void showPicturesOfDeadWidgets(panel);
}

function describe(notebook) {
  for (const cell of notebook.widgets) {
    const alt = cell.model?.getMetadata("alt");
    if (alt) for (const image of cell.node.querySelectorAll(".jp-OutputArea img")) image.alt = alt;
  }
}

// A saved widget whose kernel has gone would open as "model not found", hiding the picture that
// is stored with it.
async function showPicturesOfDeadWidgets(panel) {
  await panel.context.ready;
  const saved = [];
  for (const { outputs } of panel.model.cells)
    for (let index = 0; index < (outputs?.length ?? 0); index++) {
      const output = outputs.get(index);
      if (output.data[WIDGET_VIEW] && output.data["image/png"]) saved.push({ outputs, index, output });
    }
  if (!saved.length) return;

  await panel.sessionContext.ready;
  const kernel = panel.sessionContext.session?.kernel;
  const reply = await kernel?.requestCommInfo({ target_name: "jupyter.widget" }).catch(() => null);
  if (panel.isDisposed) return;
  const alive = reply?.content.comms ?? {};
  const { dirty } = panel.model;
  for (const { outputs, index, output } of saved) {
    const stored = output.toJSON();
    if (outputs.get(index) !== output || stored.data[WIDGET_VIEW].model_id in alive) continue;
    delete stored.data[WIDGET_VIEW];
    outputs.set(index, stored);
  }
  panel.model.dirty = dirty;
}
