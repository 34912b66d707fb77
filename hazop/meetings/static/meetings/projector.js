// The projector view is the class `projector` on <html>. It is kept for this browser, in all its tabs.
{
  const KEY = "hazardlog:projector";
  const show = (on) => {
    document.documentElement.classList.toggle("projector", on);
    // Grids and drawings measure themselves when the window changes.
    window.dispatchEvent(new Event("resize"));
  };
  document.documentElement.classList.toggle("projector", localStorage.getItem(KEY) === "on");
  window.addEventListener("storage", ({ key, newValue }) => key === KEY && show(newValue === "on"));
  document.addEventListener("click", ({ target }) => {
    const wanted = target.closest("[data-projector]")?.dataset.projector;
    if (!wanted) return;
    show(wanted === "on");
    localStorage.setItem(KEY, wanted);
    document.querySelector(`[data-projector]:not([data-projector=${wanted}])`).focus();
  });
}
