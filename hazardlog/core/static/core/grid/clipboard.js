// Blocks of cells as spreadsheets put them on the clipboard: tabs between cells, and quotes around a cell that holds
// a tab or a line break.
export function parseBlock(text) {
  const cell = /"((?:[^"]|"")*)"(?=[\t\n]|$)|[^\t\n]*/y;
  const source = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const rows = [[]];
  for (let at = 0; at <= source.length; at = cell.lastIndex + 1) {
    cell.lastIndex = at;
    const [whole, quoted] = cell.exec(source);
    // Excel leaves a cell such as "Stop" as it is, quotes and all.
    rows.at(-1).push(/[\t\n"]/.test(quoted ?? "") ? quoted.replaceAll('""', '"') : whole);
    if (source[cell.lastIndex] === "\n") rows.push([]);
  }
  return rows;
}

// A spreadsheet would run text that starts like a formula. A space before it keeps it text, and is trimmed on its
// way back.
const inert = (text) => (/^[=+\-@]/.test(text) && !Number.isFinite(Number(text)) ? ` ${text}` : text);
const quoted = (text) => (/[\t\n]|^"/.test(text) && !/^"[^"\t\n]*"$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export const formatBlock = (rows) => rows.map((cells) => cells.map(inert).map(quoted).join("\t")).join("\n");

function paste(grid, block) {
  const { sheet, actions, cursor } = grid;
  const chosen = cursor.range();
  const [down, across] = cursor.indices({ row: chosen.rows[0], key: chosen.columns[0].key });
  const isRow = (row) => row !== sheet.blank;
  // One value fills the selection. A selection that reaches the foot of the sheet does not ask for a new row.
  if (block.length === 1 && block[0].length === 1) {
    const filled = chosen.rows.length > 1 ? chosen.rows.filter(isRow) : chosen.rows;
    block = filled.map(() => chosen.columns.map(() => block[0][0]));
  }
  if (block.some((cells) => cells.slice(sheet.columns.length - across).some((text) => text.trim()))) {
    return grid.tell("paste-too-wide");
  }
  const rows = sheet.shown.slice(down).filter(isRow);
  if (!sheet.complete && block.length > rows.length) return grid.tell("still-loading");
  let skipped = false;
  actions.together(() => {
    for (const [place, cells] of block.entries()) {
      const row = rows[place] ?? sheet.blank;
      sheet.columns.slice(across, across + cells.length).forEach(({ key, kind }, index) => {
        if (kind === "computed") skipped ||= cells[index].trim() !== "";
        else actions.set(row, key, cells[index].trim());
      });
    }
  });
  grid.tell(skipped ? "pasted-some" : "pasted", { count: block.length });
}

export function listenToClipboard(grid) {
  const { editor, sheet, cursor } = grid;
  const copy = (event) => {
    if (editor.open) return;
    event.preventDefault();
    const { rows, columns } = cursor.range();
    const filled = rows.filter((row) => row !== sheet.blank);
    event.clipboardData.setData("text/plain", formatBlock(filled.map((row) => columns.map(({ key }) => sheet.value(row, key)))));
    if (event.type === "cut") grid.run("clear");
    else grid.tell(sheet.complete ? "copied" : "copied-some", { count: filled.length });
  };
  editor.input.addEventListener("copy", copy);
  editor.input.addEventListener("cut", copy);
  editor.input.addEventListener("paste", (event) => {
    if (editor.open) return;
    event.preventDefault();
    const text = event.clipboardData.getData("text/plain");
    if (sheet.writable && text) paste(grid, parseBlock(text));
  });
}
