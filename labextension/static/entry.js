// JupyterLab loads an extension as a container with `init` and `get`. Ours imports nothing from
// JupyterLab, so the container is written out here and there is no build step.
{
  const here = document.currentScript.src;
  const load = name => import(new URL(name, here));
  const href = new URL("slides.css", here);
  document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href }));

  async function plugin() {
    const [slides, pictures] = await Promise.all([load("slides.js"), load("pictures.js")]);
    const activate = app => {
      slides.addPresenting(app);
      app.docRegistry.addWidgetExtension("Notebook", {
        createNew(panel) {
          pictures.lookAfter(panel);
          void slides.markLecture(panel);
        },
      });
    };
    return () => ({ __esModule: true, default: { id: "lecturekit:plugin", autoStart: true, activate } });
  }

  (window._JUPYTERLAB ??= {}).lecturekit = { init() {}, get: plugin };
}
