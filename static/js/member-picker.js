// The member picker. Every listener is on the document, so pickers added later work too.

const BOX = ".member-picker [role=combobox]";
const PAUSE_MS = 150;
const searches = new WeakMap();
let lists = 0;

const pickerOf = (element) => element.closest(".member-picker");
const idOf = (box) => pickerOf(box).querySelector("[type=hidden]");
const panelOf = (box) => pickerOf(box).querySelector(".member-options");
const optionsOf = (box) => [...panelOf(box).querySelectorAll("[role=option]")];
const activeOf = (box) => panelOf(box).querySelector("[aria-selected=true]");

function show(box, open) {
  const list = open && panelOf(box).querySelector("[role=listbox]");
  panelOf(box).hidden = !open;
  box.setAttribute("aria-expanded", String(Boolean(list)));
  box.removeAttribute("aria-activedescendant");
  box.removeAttribute("aria-controls");
  if (!list) return;
  list.id = `member-options-${++lists}`;
  box.setAttribute("aria-controls", list.id);
  activate(box, optionsOf(box)[0]);
}

function activate(box, active) {
  for (const option of optionsOf(box)) option.setAttribute("aria-selected", String(option === active));
  active.id = `${box.getAttribute("aria-controls")}-${active.dataset.pk}`;
  box.setAttribute("aria-activedescendant", active.id);
  active.scrollIntoView({ block: "nearest" });
}

function cancelSearch(box) {
  clearTimeout(searches.get(box)?.timer);
  searches.delete(box);
}

function choose(box, option) {
  cancelSearch(box);
  box.value = option.dataset.label;
  box.classList.remove("is-invalid");
  idOf(box).value = option.dataset.pk;
  show(box, false);
  for (const type of ["input", "change"]) idOf(box).dispatchEvent(new Event(type, { bubbles: true }));
}

function chooseExactDocument(box) {
  const exact = panelOf(box).querySelector("[data-exact]");
  if (exact && !idOf(box).value) choose(box, exact);
}

function search(box, { pause = 0, entered = false } = {}) {
  cancelSearch(box);
  const panel = panelOf(box);
  const typed = box.value.trim();
  if (!typed) {
    panel.replaceChildren();
    return show(box, false);
  }
  const mine = {};
  searches.set(box, mine);
  mine.timer = setTimeout(async () => {
    const url = `${pickerOf(box).dataset.url}?${new URLSearchParams({ q: typed })}`;
    const answered = await htmx.ajax("GET", url, { source: panel, target: panel, swap: "innerHTML settle:0ms" }).then(() => true, () => false);
    if (searches.get(box) !== mine) return;
    searches.delete(box);
    if (!answered) return panel.replaceChildren();
    const focused = document.activeElement === box;
    show(box, focused);
    if (entered && optionsOf(box).length === 1) choose(box, optionsOf(box)[0]);
    else if (entered || !focused) chooseExactDocument(box);
  }, pause);
}

document.addEventListener("input", ({ target: box }) => {
  if (!box.matches(BOX)) return;
  idOf(box).value = "";
  box.closest(".field")?.querySelector(".field-error")?.replaceChildren(); // It spoke of someone else.
  search(box, { pause: PAUSE_MS });
});

document.addEventListener("keydown", (event) => {
  const box = event.target;
  if (!box.matches(BOX)) return;
  const open = !panelOf(box).hidden;
  const options = optionsOf(box);
  if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    event.preventDefault();
    if (!open) return search(box);
    const step = event.key === "ArrowDown" ? 1 : -1;
    if (options.length) activate(box, options.at((options.indexOf(activeOf(box)) + step) % options.length));
  } else if (event.key === "Enter" && box.value.trim() && (open || !idOf(box).value)) {
    // Enter settles who is meant; only a second Enter sends the form. It never takes an out-of-date option.
    event.preventDefault();
    if (open && !searches.has(box) && activeOf(box)) choose(box, activeOf(box));
    else search(box, { entered: true });
  } else if (event.key === "Escape" && open) {
    event.preventDefault();
    cancelSearch(box);
    show(box, false);
  }
});

document.addEventListener("focusin", ({ target: box }) => box.matches?.(BOX) && idOf(box).value && box.select());
document.addEventListener("focusout", ({ target: box }) => {
  if (!box.matches?.(BOX)) return;
  show(box, false);
  if (!searches.has(box)) chooseExactDocument(box);
});

// The box keeps the focus while an option is pressed, so the list is still there for the click.
document.addEventListener("mousedown", (event) => event.target.closest?.(".member-options") && event.preventDefault());
document.addEventListener("click", ({ target }) => {
  const option = target.closest?.(".member-options [role=option]");
  if (option) choose(pickerOf(option).querySelector(BOX), option);
});
