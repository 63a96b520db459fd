// A container written out by hand, as in labextension/src/entry.js.
{
  const here = document.currentScript.src;
  let shared;

  // A cached list of files would lack an assignment that has just been set.
  const renew = folder => fetch(new URL(`../../../api/contents/${folder}all.json`, here), { cache: "no-cache" }).then(list => list.text());
  const renewed = Promise.allSettled(["", "homework/"].map(renew));

  async function plugin() {
    await renewed;
    const { activate } = await import(new URL("bar.js", here));
    const [logConsole] = Object.values(shared["@jupyterlab/logconsole"]);
    const { ILoggerRegistry } = (await logConsole.get())();
    const ours = { id: "lecturekit-lite:plugin", autoStart: true, requires: [ILoggerRegistry], activate };
    return () => ({ __esModule: true, default: ours });
  }

  (window._JUPYTERLAB ??= {})["lecturekit-lite"] = { init: scope => void (shared = scope), get: plugin };
}
