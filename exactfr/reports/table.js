const body = document.querySelector("tbody");
const rows = [...body.rows];
const buttons = [...document.querySelectorAll(".controls button")];
const search = document.querySelector(".controls input");
const headings = [...document.querySelectorAll("thead th")];
const collator = new Intl.Collator("en", { numeric: true });

// The prose under "In words" names statuses that a row does not have, so it is not searched.
const texts = rows.map((row) =>
  [...row.querySelectorAll("th, .badge, p")].map((part) => part.textContent).join(" ").toLowerCase());

function filter() {
  const chosen = buttons.filter((b) => b.getAttribute("aria-pressed") === "true").map((b) => b.dataset.verdict);
  const phrase = search.value.trim().toLowerCase();
  rows.forEach((row, k) => {
    row.hidden = (chosen.length > 0 && !chosen.includes(row.dataset.verdict)) || !texts[k].includes(phrase);
  });
  const shown = rows.filter((row) => !row.hidden).length;
  document.querySelector("output").textContent = shown < rows.length ? `${shown} of ${rows.length} shown` : "";
}

function sort(heading, column) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const key = (row) => row.cells[column].dataset.key ?? row.cells[column].textContent;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  body.replaceChildren(...[...rows].sort((a, b) => sign * collator.compare(key(a), key(b))));
}

search.hidden = rows.length < 2;
search.addEventListener("input", filter);
headings.forEach((heading, column) => heading.addEventListener("click", () => sort(heading, column)));
for (const button of buttons) {
  button.addEventListener("click", () => {
    button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") !== "true");
    filter();
  });
}
