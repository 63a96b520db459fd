// The kernel's worker loads this file in place of Pyodide's own, and calls loadPyodide. It gets a
// Python that already has the course's libraries, so no notebook has to install anything.

const PREPARE = `
import importlib
import logging

importlib.invalidate_caches()
import pyodide_kernel
import wide_integers
from pyodide_kernel.comm import Comm

wide_integers.install()
pyodide_kernel.ipython_shell.Completer.use_jedi = False

# Here the cache is built at every start, and the notice would look like an error.
fonts = logging.getLogger("matplotlib.font_manager")
fonts.addFilter(lambda entry: "building the font cache" not in entry.getMessage())

publish = Comm.publish_msg
Comm.publish_msg = lambda self, kind, data=None, **rest: publish(self, kind, with_nulls(data or {}), **rest)
`;

// The kernel would turn None into undefined, which JSON leaves out. A widget that is shown by
// setting layout.display to None would then stay hidden.
function withNulls(data) {
  const plain = data.toJs({ dict_converter: Object.fromEntries });
  return JSON.parse(JSON.stringify(plain, (_, value) => value ?? null));
}

self.loadPyodide = async ({ indexURL: here, course }) => {
  const indexURL = new URL(course.pyodide, here).href;
  const plainFetch = self.fetch.bind(self);

  // Pyodide only logs a download that fails, and may then wait for ever.
  let fail;
  const failure = new Promise((_, reject) => (fail = reject));
  self.fetch = (address, options) =>
    download(String(address), options).catch(error => {
      const { host, pathname } = new URL(address);
      fail(new Error(`${pathname.split("/").at(-1)} did not arrive from ${host} (${error.message})`));
      throw error;
    });

  async function download(address, options) {
    const isPacked = course.packed.some(name => address.endsWith(name));
    const response = await (isPacked ? plainFetch(`${address}.packed`) : plainFetch(address, options));
    if (!response.ok) throw new Error(`error ${response.status}`);
    const body = isPacked ? response.body.pipeThrough(new DecompressionStream("gzip")) : response.body;
    const type = address.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    return new Response(await new Response(body).arrayBuffer(), { headers: { "Content-Type": type } });
  }

  async function start() {
    // This puts Pyodide's own loadPyodide in place of ours.
    importScripts(`${indexURL}pyodide.js`);
    const [pyodide, archive] = await Promise.all([
      self.loadPyodide({ indexURL, packages: course.libraries }),
      // A cached archive could be older than the notebooks.
      fetch(`${here}python.zip`, { cache: "no-cache" }).then(response => response.arrayBuffer()),
    ]);
    const missing = course.libraries.filter(name => !(name in pyodide.loadedPackages));
    if (missing.length) throw new Error(`${missing.join(", ")} could not be installed`);
    pyodide.unpackArchive(archive, "zip", { extractDir: pyodide.runPython("import site; site.getsitepackages()[0]") });
    pyodide.runPython(PREPARE, { globals: pyodide.toPy({ with_nulls: withNulls }) });
    return pyodide;
  }

  try {
    return await Promise.race([start(), failure]);
  } finally {
    self.fetch = plainFetch;
  }
};
