// The elements of headings and rows. Users' text only ever becomes text nodes.
import { shownText } from "./cells.js";

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const columnName = ({ group, label }) => [group, label].filter(Boolean).join(", ");

export function drawHeading(table, columns, say) {
  table.querySelector("colgroup").replaceChildren(element("col"), ...columns.map(() => element("col")));
  const rowSpan = columns.some((column) => column.group) ? 2 : 1;
  const corner = element("th", { scope: "col", rowSpan, className: "corner" }, element("span", { className: "unseen" }, say("row")));
  const [upper, lower] = [element("tr", {}, corner), element("tr")];
  columns.forEach((column, index) => {
    const heading = element("th", { scope: "col", className: column.numeric ? "num" : "" }, column.label);
    Object.assign(heading, { title: say("click-to-sort") }).dataset.key = column.key;
    heading.append(element("span", { className: "grip", title: say("drag-to-resize") }));
    if (!column.group) return upper.append(Object.assign(heading, { rowSpan }));
    if (columns[index - 1]?.group === column.group) upper.lastChild.colSpan += 1;
    else upper.append(element("th", { scope: "colgroup", className: "group" }, column.group));
    lower.append(heading);
  });
  table.tHead.replaceChildren(...[upper, lower].slice(0, rowSpan));
}

export function markSorted(table, sorting) {
  for (const th of table.tHead.querySelectorAll("th[data-key]")) {
    th.ariaSort = th.dataset.key !== sorting?.key ? null : sorting.descending ? "descending" : "ascending";
  }
}

const link = (href, ...children) => element("a", { href, tabIndex: -1 }, ...children);

export const recordAddress = (home, ref) => `${home}go/${encodeURIComponent(ref)}/`;

function content(column, cell, home) {
  if (cell.items) {
    const line = ([ref, text, tone]) => element("div", { className: `item ${tone}` }, link(recordAddress(home, ref), ref), " ", text);
    return cell.items.map(line);
  }
  let shown = shownText(column, cell);
  if (cell.tone) shown = element("span", { className: `badge tone-${cell.tone}` }, shown);
  return [cell.url ? link(cell.url, shown) : shown];
}

export function drawRow(tr, { number, url, state, note, under, cells }, columns, home, say) {
  tr.className = [state, under && "under"].filter(Boolean).join(" ");
  const label = state === "blank" ? element("span", { title: say("new-row") }, "+") : url ? link(url, number) : number;
  const drawn = columns.map((column, index) => {
    const cell = cells[index];
    const classes = [column.kind, column.numeric && "num", cell.state].filter(Boolean);
    const td = element("td", { className: classes.map((name) => `is-${name}`).join(" "), title: cell.title ?? "" });
    td.dataset.column = column.key;
    td.append(...content(column, cell, home));
    if (say.has(`cell-${cell.state}`)) td.append(element("span", { className: "flag" }, say(`cell-${cell.state}`)));
    return td;
  });
  if (note) drawn[0].append(element("span", { className: "flag" }, note));
  tr.replaceChildren(element("th", { scope: "row" }, label), ...drawn);
}
