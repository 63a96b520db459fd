// MathJax 3 cannot break a line, so shrink a displayed formula that is wider than the page.
"use strict";

const SMALLEST_SCALE = 0.65;

function fitFormula(block) {
  const formula = block.querySelector("mjx-math");
  if (!formula || !block.clientWidth) return;
  formula.style.fontSize = "";
  const scale = (block.clientWidth - 4) / formula.getBoundingClientRect().width;
  if (scale < 1) formula.style.fontSize = `${100 * Math.max(scale, SMALLEST_SCALE)}%`;
  block.classList.toggle("lk-scrolls", scale < SMALLEST_SCALE);
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  // This also hears of a fold that opens, and of a phone that turns.
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fitFormula(change.target))),
  );
  for (const block of document.querySelectorAll("div.math")) observer.observe(block);
});
