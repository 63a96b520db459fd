// Saves a notebook a moment after each change. A page that is closing cannot wait for a save, so
// what was typed since the last one goes to localStorage as a draft, which is written at once.

const PAUSE = 1000;

export async function keepSaved(contents, panel, tell) {
  const { context, model } = panel;
  const key = () => `lecturekit draft ${new URL("..", location).pathname}${context.path}`;
  let timer;
  let changes = 0;
  let savedChanges = 0;
  let hasFailed = false;

  async function save() {
    if (context.isDisposed) return;
    const reached = changes;
    try {
      await context.save();
      savedChanges = reached;
      localStorage.removeItem(key());
      writeDraft();
      if (hasFailed) tell("");
      hasFailed = false;
    } catch (error) {
      hasFailed = true;
      tell(`Your latest changes are not saved (${error.message}). Download the notebook to keep them.`);
    }
  }

  function noteChange() {
    changes++;
    clearTimeout(timer);
    timer = setTimeout(save, PAUSE);
  }

  function writeDraft() {
    if (changes === savedChanges || context.isDisposed) return;
    const cells = model.toJSON().cells.map(cell => (cell.outputs ? { ...cell, outputs: [], execution_count: null } : cell));
    localStorage.setItem(key(), JSON.stringify({ cells, follows: context.contentsModel.last_modified }));
  }

  async function restore({ cells, follows }) {
    const notebook = model.toJSON();
    const withOutput = cell => notebook.cells.find(saved => saved.id === cell.id && saved.source === cell.source);
    const draft = { ...notebook, cells: cells.map(cell => withOutput(cell) ?? cell) };
    if (follows === context.contentsModel.last_modified) {
      model.fromJSON(draft);
      return noteChange();
    }
    // Another tab has saved since, and neither version may replace the other.
    if (textOf(draft) !== textOf(notebook)) {
      const kept = await freeName(contents, context.path);
      await contents.save(kept, { type: "notebook", format: "json", content: draft, name: kept.split("/").at(-1), path: kept });
      tell(`Some unsaved changes to this notebook are kept as ${kept}, in the list of files.`);
    }
    localStorage.removeItem(key());
  }

  // Only what a student does counts, so that merely opening a notebook stores no copy of it.
  const isWork = change => change.sourceChange || change.executionCountChange;
  const watch = cell => cell.sharedModel.changed.connect((_, change) => isWork(change) && noteChange());
  [...model.cells].forEach(watch);
  model.cells.changed.connect((_, { newValues }) => {
    newValues.forEach(watch);
    noteChange();
  });

  // The kernel writes its name into the notebook, which is no reason to warn on leaving.
  model.metadataChanged.connect(() =>
    setTimeout(() => {
      if (changes === savedChanges && !context.isDisposed) model.dirty = false;
    }),
  );

  const watching = new AbortController();
  panel.disposed.connect(() => watching.abort());
  addEventListener("pagehide", writeDraft, { signal: watching.signal });
  document.addEventListener("visibilitychange", writeDraft, { signal: watching.signal });

  const draft = JSON.parse(localStorage.getItem(key()));
  if (draft) await restore(draft);
}

// What is on the screen, even if it could not be saved, with the name of the usual Jupyter kernel.
export function download({ context, model }) {
  const notebook = model.toJSON();
  notebook.metadata.kernelspec = { name: "python3", display_name: "Python 3 (ipykernel)", language: "python" };
  const file = new Blob([JSON.stringify(notebook, null, 1)], { type: "application/x-ipynb+json" });
  const name = context.path.split("/").at(-1);
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
}

export async function freeName(contents, path) {
  for (let count = 1; ; count++) {
    const name = path.replace(/\.ipynb$/, `-mine-${count}.ipynb`);
    if (!(await contents.get(name, { content: false }).catch(() => null))) return name;
  }
}

export function textOf({ cells }) {
  return JSON.stringify(cells.map(cell => [cell.source].flat().join("")));
}
