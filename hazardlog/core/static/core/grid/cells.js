// How a cell reads, and how two cells compare.
const NUMBER = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(%?)$/i;
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true, sensitivity: "base" });

// Text as it is matched: without letter case and runs of spaces.
export const plain = (text) => text.normalize("NFKC").toLowerCase().trim().replace(/\s+/g, " ");

export const shownText = (column, cell) =>
  cell.shown || column.options?.find(({ value }) => value === cell.value)?.label || cell.value;

// All that a search may find in it.
export const wordsOf = (column, cell) => `${cell.value} | ${shownText(column, cell)}`;

// A cell's place on its column's scale: a list of fixed choices, or the numbers. Infinity if it is on none.
function magnitude(column, { value, rank }) {
  if (rank) return rank;
  if (column.options?.length && !column.open) return column.options.findIndex((option) => option.value === value) + 1 || Infinity;
  const [, number, percent] = (column.numeric && NUMBER.exec(value.trim())) || [];
  return number ? Number(number) / (percent ? 100 : 1) : Infinity;
}

// Empty cells come last in both directions. A list goes by the words of its first line, not by their reference.
export function compareCells(column, descending) {
  const text = (cell) => cell.items?.[0][1] ?? cell.value;
  return (a, b) => {
    if (!a.value || !b.value) return !a.value - !b.value;
    const [x, y] = [magnitude(column, a), magnitude(column, b)];
    return (x === y ? collator.compare(text(a), text(b)) : x < y ? -1 : 1) * (descending ? -1 : 1);
  };
}
