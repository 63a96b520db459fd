// MathJax 3 cannot break a line, so shrink a formula that is wider than the page.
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

// An inline formula too long for any line takes a line of its own, and is fitted like the rest.
function fitInline(article) {
  for (const span of article.querySelectorAll("p span.math")) {
    const room = span.closest("p").clientWidth;
    const width = span.querySelector("mjx-math")?.getBoundingClientRect().width;
    if (room && width > room) span.classList.add("lk-own-line");
  }
  article.querySelectorAll(".lk-own-line").forEach(fitFormula);
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  // This also hears of a fold that opens, and of a phone that turns.
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fitFormula(change.target))),
  );
  for (const block of document.querySelectorAll("div.math")) observer.observe(block);
  const article = document.querySelector("article.bd-article");
  if (article) new ResizeObserver(() => requestAnimationFrame(() => fitInline(article))).observe(article);
});
