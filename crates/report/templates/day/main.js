// Reads the day's facts, fills each panel, and wires up the page.

const PANELS = {
  timeline: timelinePanel, rotation: rotationPanel, clock: clockPanel,
  walk: walkPanel, overviews: overviewsPanel, spectrum: spectrumPanel,
};

function readDay() {
  const [day, rotations, walks, spectra] = JSON.parse(document.getElementById("plots").textContent);
  const styleOf = deviceStyles(day.devices.map(({ device }) => device), day.standard_devices);
  const isUnplaced = (name) =>
    day.devices.some(({ device, verdict }) => device === name && verdict === "not_synchronised");
  return { ...day, rotations, walks, spectra, styleOf, isUnplaced };
}

/** Where the browser refuses the clipboard, the text is at least left selected. */
async function copy(button) {
  const source = document.getElementById(button.dataset.copy);
  try {
    await navigator.clipboard.writeText(source.textContent);
    button.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(source);
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

function main() {
  const day = readDay();
  for (const parent of document.querySelectorAll("[data-plot]")) {
    PANELS[parent.dataset.plot](parent, day, Number(parent.dataset.index));
  }
  for (const label of document.querySelectorAll("[data-device]")) {
    label.style.setProperty("--device", day.styleOf(label.dataset.device).colour);
  }
  for (const button of document.querySelectorAll("[data-copy]")) button.onclick = () => copy(button);
  excludeForm(day);
  signOffForm(day);
  addSections(day);
  drawPlots();
}

main();
