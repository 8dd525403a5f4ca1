// A click on a heading sorts its table. Numbers come before words, either way.
document.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (!heading) return;
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.ariaSort = direction > 0 ? "ascending" : "descending";

  const isName = heading.classList.contains("name");
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const compare = (first, second) => {
    const [a, b] = [first, second].map((row) => (isName ? NaN : parseFloat(text(row))));
    if (isNaN(a) !== isNaN(b)) return isNaN(a) ? 1 : -1;
    return direction * (isNaN(a) ? text(first).localeCompare(text(second), "en", { numeric: true }) : a - b);
  };
  const body = heading.closest("table").tBodies[0];
  body.append(...[...body.rows].sort(compare));
});
