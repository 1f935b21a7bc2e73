// Filters and sorts the index. Everything is read from the page, so no user's text is ever code.
(() => {
  "use strict";
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const filters = document.getElementById("filters");
  if (!filters) return;
  const table = document.getElementById("day-table");
  const grid = document.getElementById("day-grid");
  const search = document.getElementById("search");
  const reviewOnly = document.getElementById("review-only");
  const verdictBoxes = all("[name=verdict]", filters);
  const headings = all("th[data-column]", table);

  // Without case or accents, so that "zoe" finds "Zoë".
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...table.tBodies[0].rows].map((element, place) => {
    const cell = document.getElementById(`cell-${place}`);
    const words = all("[data-searched]", element).map((part) => part.textContent);
    return { element, place, cell, line: cell.closest(".grid-line"), text: plain(words.join(" ")) };
  });

  function filter() {
    const words = plain(search.value).split(/\s+/).filter(Boolean);
    const verdicts = verdictBoxes.filter((box) => box.checked).map((box) => box.value);
    const matches = ({ element, text }) =>
      (!verdicts.length || verdicts.includes(element.dataset.verdict)) &&
      (!reviewOnly.checked || "review" in element.dataset) &&
      words.every((word) => text.includes(word));
    const shown = new Set(rows.filter(matches));
    const lines = new Set([...shown].map((row) => row.line));
    for (const row of rows) {
      row.element.hidden = !shown.has(row);
      row.cell.classList.toggle("filtered-out", !shown.has(row));
      row.line.hidden = !lines.has(row.line);
    }
    const isFiltered = words.length > 0 || verdicts.length > 0 || reviewOnly.checked;
    document.getElementById("shown").textContent =
      isFiltered ? `The filters leave ${shown.size} of ${rows.length} rows.` : "";
    document.getElementById("clear").hidden = !isFiltered;
  }

  // P2 comes before P10.
  const collator = new Intl.Collator("en", { numeric: true });

  function sortBy(heading) {
    const { column, first } = heading.dataset;
    const isSecondClick = heading.getAttribute("aria-sort") === first;
    const order = isSecondClick === (first === "ascending") ? "descending" : "ascending";
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", order);

    const sign = order === "ascending" ? 1 : -1;
    const compare = "text" in heading.dataset ? collator.compare : (a, b) => a - b;
    const keyed = rows.map((row) => ({ row, key: row.element.cells[column].dataset.key }));
    // A cell with no value comes last in either direction.
    keyed.sort((a, b) =>
      a.key === undefined || b.key === undefined
        ? (a.key === undefined) - (b.key === undefined)
        : sign * compare(a.key, b.key));
    // Emptied first, since browsers move rows within a long table slowly.
    const body = table.tBodies[0];
    body.replaceChildren();
    keyed.forEach(({ row }) => body.append(row.element));
    new Set(keyed.map(({ row }) => row.line)).forEach((line) => grid.append(line));
  }

  for (const heading of headings) {
    heading.querySelector("button").addEventListener("click", () => sortBy(heading));
  }
  filters.addEventListener("input", filter);
  document.getElementById("clear").addEventListener("click", () => {
    search.value = "";
    [reviewOnly, ...verdictBoxes].forEach((box) => { box.checked = false; });
    filter();
  });
  // The browser restores the filters when the reader comes back from a day.
  window.addEventListener("pageshow", filter);
  // The table's headings stay in view just below the filters, which may wrap.
  new ResizeObserver(() => {
    filters.parentElement.style.setProperty("--filters-height", `${filters.offsetHeight}px`);
  }).observe(filters);
  filters.hidden = false;
})();
