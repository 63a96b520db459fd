// Shows the frame that scripts/site_parts/frames.py drew for the controls' present values.
"use strict";

class Control {
  constructor(label) {
    this.name = label.dataset.label;
    this.texts = JSON.parse(label.dataset.texts);
    this.input = label.querySelector("input, select");
    this.readout = label.querySelector("output");
  }

  get position() {
    if (this.input.type === "checkbox") return Number(this.input.checked);
    return this.input.type === "range" ? this.input.valueAsNumber : this.input.selectedIndex;
  }

  showValue() {
    const text = this.texts[this.position];
    if (this.readout) this.readout.textContent = text;
    if (this.input.type === "range") this.input.setAttribute("aria-valuetext", text);
    return `${this.name}: ${text}`;
  }
}

class Explorer {
  constructor(root) {
    this.files = JSON.parse(root.dataset.frames).map((name) => root.dataset.folder + name);
    this.controls = [...root.querySelectorAll("label")].map((label) => new Control(label));
    this.picture = root.querySelector("img");
    this.status = root.querySelector("[role=status]");
    this.first = { file: this.picture.getAttribute("src"), alt: this.picture.alt };
    this.size = ["width", "height"].map((side) => Number(this.picture.getAttribute(side)));
    this.pictures = new Map();

    const form = root.querySelector("form");
    form.addEventListener("input", () => this.show());
    form.addEventListener("submit", (event) => event.preventDefault());
    // The event comes before the values change, and the next paint after.
    form.addEventListener("reset", () => requestAnimationFrame(() => this.show()));
    this.controls.forEach((control, index) => {
      for (const event of ["pointerenter", "pointerdown", "focus"])
        control.input.addEventListener(event, () => this.loadAlong(index));
      control.showValue();
    });
    root.querySelector("fieldset").disabled = false;
    // Going back to a page can restore the controls without an input event.
    addEventListener("pageshow", () => this.fileAt(this.setting) === this.first.file || this.show());
  }

  get setting() {
    return this.controls.map((control) => control.position);
  }

  fileAt(setting) {
    return this.files[setting.reduce((sum, at, k) => sum * this.controls[k].texts.length + at, 0)];
  }

  load(file) {
    if (!this.pictures.has(file)) {
      const picture = new Image(...this.size);
      const wanted = () => file === this.fileAt(this.setting);
      picture.onload = () => wanted() && this.show();
      picture.onerror = () => {
        this.pictures.delete(file);
        if (wanted()) this.hide("The picture for these values could not be loaded.");
      };
      picture.src = file;
      this.pictures.set(file, picture);
    }
    return this.pictures.get(file);
  }

  // Fetch what one control can reach from here, so that a drag does not wait for each frame.
  loadAlong(index) {
    const setting = this.setting;
    for (const at of this.controls[index].texts.keys()) {
      setting[index] = at;
      this.load(this.fileAt(setting));
    }
  }

  show() {
    const values = this.controls.map((control) => control.showValue()).join("; ");
    const file = this.fileAt(this.setting);
    const picture = this.load(file);
    if (!picture.complete || !picture.naturalWidth) return this.hide("Loading…");
    const moved = `The figure for ${values}. At the starting values: ${this.first.alt}`;
    picture.alt = file === this.first.file ? this.first.alt : moved;
    picture.style.visibility = this.status.textContent = "";
    if (picture !== this.picture) this.picture.replaceWith(picture);
    this.picture = picture;
  }

  // No picture is better than the picture of other values.
  hide(reason) {
    this.picture.style.visibility = "hidden";
    this.status.textContent = reason;
  }
}

for (const root of document.querySelectorAll(".lk-explorer")) new Explorer(root);
