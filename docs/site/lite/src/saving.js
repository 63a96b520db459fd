// Saves a notebook a moment after each change. A page that is closing cannot wait for a save, so
// what was typed since the last one goes to localStorage, which is written at once.

const PAUSE = 1000;

export function keepSaved(panel, tell) {
  const { context, model } = panel;
  const key = () => `lecturekit draft ${new URL("..", location).pathname}${context.path}`;
  let timer;
  let changes = 0;
  let savedChanges = 0;

  async function save() {
    if (context.isDisposed) return;
    const reached = changes;
    try {
      await context.save();
      savedChanges = reached;
      localStorage.removeItem(key());
    } catch (error) {
      tell(`Your latest changes are not saved (${error.message}).`);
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
    localStorage.setItem(key(), JSON.stringify(cells));
  }

  function restoreDraft() {
    const draft = JSON.parse(localStorage.getItem(key()));
    if (!draft) return;
    const notebook = model.toJSON();
    const saved = cell => notebook.cells.find(one => one.id === cell.id && one.source === cell.source);
    model.fromJSON({ ...notebook, cells: draft.map(cell => saved(cell) ?? cell) });
    noteChange();
  }

  restoreDraft();
  // Only what a student does counts, so that merely opening a notebook stores no copy of it.
  const isWork = change => change.sourceChange || change.executionCountChange;
  const watch = cell => cell.sharedModel.changed.connect((_, change) => isWork(change) && noteChange());
  [...model.cells].forEach(watch);
  model.cells.changed.connect((_, { newValues }) => {
    newValues.forEach(watch);
    noteChange();
  });

  const watching = new AbortController();
  panel.disposed.connect(() => watching.abort());
  addEventListener("pagehide", writeDraft, watching);
  document.addEventListener("visibilitychange", writeDraft, watching);
}
