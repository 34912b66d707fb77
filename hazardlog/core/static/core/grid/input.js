// Keys and the mouse, as in a spreadsheet.
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const FAR = 1e9;

// As `aria-keyshortcuts` spells it. With Hangul switched on, only `code` says which letter was pressed.
function shortcut(event) {
  const key = /^[a-z]$/i.test(event.key) ? event.key.toUpperCase() : (event.code.match(/^Key(.)$/)?.[1] ?? event.key);
  const held = [(event.ctrlKey || event.metaKey) && "Control", event.altKey && "Alt", event.shiftKey && "Shift"];
  return [...held.filter(Boolean), key].join("+");
}

export function listenToKeys(grid) {
  const { editor, cursor, view } = grid;
  const buttons = [...grid.root.querySelectorAll("[data-command]")];
  // Enter returns to the column in which a run of Tabs began.
  let runBegan = null;
  let leaving = false;

  function step([down, across], extend = false) {
    editor.commit();
    const [row, column] = cursor.indices(extend ? (cursor.corner ?? cursor) : cursor);
    grid.go(cursor.at(row + down, column + across), { extend });
  }

  function whileTyping(keys) {
    const { suggestions, open, input } = editor;
    const vertical = { ArrowUp: -1, ArrowDown: 1 }[keys];
    if (vertical && suggestions.hasOptions) suggestions.step(vertical);
    else if (vertical && !open.deep && !input.value.includes("\n")) step([vertical, 0]);
    else if (keys === "Escape" && suggestions.hasOptions) suggestions.close();
    else if (keys === "Escape") editor.cancel();
    else if (keys === "Shift+Enter") editor.newLine();
    else return false;
    return true;
  }

  function whileResting(keys, event) {
    const far = event.ctrlKey || event.metaKey ? FAR : 0;
    const page = view.rowsInSight();
    const jumps = { Home: [-far, -FAR], End: [far, FAR], PageUp: [-page, 0], PageDown: [page, 0] };
    const by = ARROWS[event.key]?.map((n) => n * (far || 1)) ?? jumps[event.key];
    if (by && !event.altKey) step(by, event.shiftKey);
    else if (keys === "Shift+Enter") step([-1, 0]);
    else if (keys === "Delete" || keys === "Backspace") grid.run("clear");
    else if (keys === "Escape") grid.tell("leaving");
    else if (keys === "Control+A") {
      grid.go(cursor.at(0, 0));
      cursor.corner = cursor.at(FAR, FAR);
      view.draw();
    } else return false;
    return true;
  }

  function either(keys) {
    if (keys === "Tab" || keys === "Shift+Tab") {
      editor.commit();
      const next = leaving ? null : cursor.next(keys === "Tab" ? 1 : -1);
      if (!next) return false;
      runBegan = next.row === cursor.row ? (runBegan ?? cursor.key) : null;
      grid.go(next);
    } else if (keys === "Enter") {
      editor.commit();
      grid.go({ row: cursor.at(cursor.indices()[0] + 1, 0).row, key: runBegan ?? cursor.key });
    } else if (keys === "F2") editor.edit();
    else if (keys === "Alt+Enter") editor.newLine();
    else {
      const button = buttons.find((one) => one.getAttribute("aria-keyshortcuts")?.split(" ").includes(keys));
      if (!button || button.disabled || (editor.open && "resting" in button.dataset)) return false;
      grid.run(button.dataset.command);
    }
    return true;
  }

  editor.input.addEventListener("keydown", (event) => {
    if (event.isComposing || event.keyCode === 229 || ["Shift", "Control", "Alt", "Meta"].includes(event.key)) return;
    const keys = shortcut(event);
    const [wasOpen, before] = [editor.open, cursor.key + cursor.row];
    if ((wasOpen ? whileTyping(keys) : whileResting(keys, event)) || either(keys)) event.preventDefault();
    leaving = keys === "Escape" && !wasOpen;
    if (event.key !== "Tab" && before !== cursor.key + cursor.row) runBegan = null;
  });
  view.body.addEventListener("mousedown", () => (runBegan = null));
  for (const button of buttons) {
    button.addEventListener("click", () => {
      if (!("repeats" in button.dataset)) button.closest("details")?.removeAttribute("open");
      grid.run(button.dataset.command);
    });
  }
}

export function listenToMouse(grid) {
  const { editor, view } = grid;
  let dragging = false;
  const cellAt = ({ target }) => {
    const td = target.closest("td");
    return td && { row: td.parentNode.dataset.row, key: td.dataset.column };
  };
  view.body.addEventListener("mousedown", (event) => {
    const cell = cellAt(event);
    if (!cell || event.button !== 0) return;
    event.preventDefault();
    if (event.target.closest("a")) return;
    dragging = true;
    grid.go(cell, { extend: event.shiftKey });
    if (event.detail === 2) editor.edit();
  });
  view.body.addEventListener("mouseover", (event) => {
    dragging &&= event.buttons === 1 && !editor.open;
    if (dragging && cellAt(event)) grid.go(cellAt(event), { extend: true });
  });
  addEventListener("mouseup", () => (dragging = false));
}
