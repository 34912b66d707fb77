// Filters for long lists of tick boxes, and the progress of a calculation on the worker.
const POLL_MS = 1000;

function filterPicker(picker) {
  const search = picker.querySelector("[type=search]");
  if (!search) return;
  search.hidden = false;
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) event.preventDefault();
  });
  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const label of picker.querySelectorAll("label")) {
      const text = label.textContent.toLowerCase();
      label.hidden = !label.control.checked && !words.every((word) => text.includes(word));
    }
  });
}

function showFinished(box) {
  // Loading the page again would throw away what somebody is typing or drawing.
  if (!box.closest("[data-reloads]")) {
    box.querySelector("form").hidden = true;
    box.querySelector("[data-finished]").hidden = false;
  } else location.reload();
}

async function followRun(box) {
  if (!box.isConnected) return;
  try {
    const run = await (await fetch(box.dataset.run)).json();
    if (!run.pending) return showFinished(box);
    box.querySelector("[data-stage]").textContent = run.stage;
    box.querySelector("progress").value = run.progress;
  } catch {
    // The server may be restarting; its worker will pick the job up again.
  }
  setTimeout(followRun, POLL_MS, box);
}

document.querySelectorAll(".picker").forEach(filterPicker);
// The drawing replaces parts of the page after each edit, which may bring a new calculation.
const followed = new WeakSet();
function followNewRuns() {
  for (const box of document.querySelectorAll("[data-run]")) {
    if (!followed.has(box)) followRun(box);
    followed.add(box);
  }
}
new MutationObserver(followNewRuns).observe(document.body, { childList: true, subtree: true });
followNewRuns();
