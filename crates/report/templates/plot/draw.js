// Draws a page's plots, and again when it is resized or printed.

function drawPlots() {
  Plot.drawAll(false);
  // Drawing lengthens the page, which may bring a scroll bar and so narrow it.
  requestAnimationFrame(() => Plot.drawAll(false));
  addEventListener("resize", () => Plot.drawAll(false));
  addEventListener("beforeprint", prepareForPrint);
}

/** Paper has narrower plots, and cannot be clicked open. */
function prepareForPrint() {
  const closed = [...document.querySelectorAll("details:not([open])")];
  closed.forEach((details) => (details.open = true));
  Plot.drawAll(true);
  addEventListener("afterprint", () => {
    closed.forEach((details) => (details.open = false));
    Plot.drawAll(false);
  }, { once: true });
}
