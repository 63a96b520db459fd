// Run a Python script in Pyodide, from a local folder alone. pyodide.py calls this.
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const job = JSON.parse(process.argv[2]);
// Under node, Pyodide downloads any library that its folder lacks.
globalThis.fetch = (address) => Promise.reject(new Error(`${address} is not in ${job.pyodide}`));

const { loadPyodide } = await import(pathToFileURL(join(job.pyodide, "pyodide.mjs")));
const pyodide = await loadPyodide({ indexURL: job.pyodide, env: { HOME: "/home/pyodide" } });
await pyodide.loadPackage(["scipy", "pandas", "matplotlib", "ipython"], { messageCallback() {} });
pyodide.mountNodeFS("/project", job.project);
pyodide.mountNodeFS("/libraries", job.libraries);

process.exitCode = pyodide.runPython(`
import os, runpy, sys, traceback

os.chdir("/project")
sys.path[:0] = ["/project", "/libraries"]
sys.argv = ${JSON.stringify(job.argv)}
status = 0
try:
    runpy.run_path(sys.argv[0], run_name="__main__")
except SystemExit as stop:
    status = int(stop.code or 0)
except BaseException:
    traceback.print_exc()
    status = 1
status
`);
