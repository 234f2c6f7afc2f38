// Keyboard, clicks and focus only: every figure comes from the server.

const isTyping = (element) => element.matches("input:not([type=radio], [type=checkbox]), textarea, select");

function moveThroughSearch(event) {
  const stops = [...document.querySelectorAll("#search, #search-results a")];
  const here = stops.indexOf(document.activeElement);
  if (here < 0) return;
  event.preventDefault();
  stops[here + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "ArrowDown" || event.key === "ArrowUp") return moveThroughSearch(event);
  if (isTyping(event.target) || document.querySelector("dialog[open]")) return;
  if (event.key === "/") {
    event.preventDefault();
    document.getElementById("search")?.focus();
  } else {
    document.querySelector(`[aria-keyshortcuts="${CSS.escape(event.key.toUpperCase())}"]`)?.click();
  }
});

// A double click sends a form once. The wait is short, because a download or a stopped request leaves the page in place.
const DOUBLE_CLICK_MS = 1500;
const sentAt = new WeakMap();
document.addEventListener("submit", (event) => {
  if (event.defaultPrevented || event.target.getAttribute("method") !== "post") return;
  if (event.timeStamp - sentAt.get(event.target) < DOUBLE_CLICK_MS) event.preventDefault();
  else sentAt.set(event.target, event.timeStamp);
});

// Going back may fetch a form afresh. It gets the one-time key that it was sent with, so that it cannot post again.
const keyField = document.querySelector("main form[method=post] input[type=hidden][name=key]");
keyField?.form.addEventListener("submit", () => history.replaceState({ sentKey: keyField.value }, ""));
const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
if (keyField && cameBack && history.state?.sentKey) keyField.value = history.state.sentKey;

// data-show-when="channel=cash" shows an element only while that field of its form has one of the values.
function applyConditions(event) {
  const stranded = [];
  for (const element of document.querySelectorAll("[data-show-when]")) {
    const [name, values] = element.dataset.showWhen.split("=");
    element.hidden = !values.split(",").includes(new FormData(element.closest("form")).get(name) ?? "");
    if (element.hidden && element.selected && event?.target.name === name) stranded.push(element.parentElement);
  }
  // A list whose chosen option has just been hidden moves to the first one left.
  for (const list of stranded) list.value = list.querySelector("option:not([hidden])")?.value ?? list.value;
}
document.addEventListener("change", applyConditions);
document.addEventListener("htmx:afterSettle", applyConditions);
applyConditions();

document.addEventListener("htmx:afterSwap", (event) => {
  if (event.target.id === "explanation-body") document.getElementById("explanation").showModal();
});
document.getElementById("explanation")?.addEventListener("click", (event) => {
  const box = event.currentTarget.getBoundingClientRect();
  const outside = event.clientX < box.left || event.clientX > box.right || event.clientY < box.top || event.clientY > box.bottom;
  if (event.target === event.currentTarget && outside) event.currentTarget.close();
});

// An amount that was filled in follows the preview's suggestion, until the person types their own.
document.addEventListener("input", (event) => event.isTrusted && delete event.target.dataset.suggested);
document.addEventListener("htmx:afterSwap", (event) => {
  const box = document.querySelector("[data-suggested]");
  const suggestion = event.target.querySelector("[data-suggestion]")?.dataset.suggestion;
  if (!box || !suggestion || box.value !== box.defaultValue || box.value === suggestion) return;
  box.value = box.defaultValue = suggestion;
  if (box === document.activeElement) box.select();
  box.dispatchEvent(new Event("input", { bubbles: true }));
});

// The calendar beside a date starts on what is typed, and types what is picked.
function onCalendar(type, act) {
  const listener = ({ target }) => target.matches?.(".calendar") && act(target, target.previousElementSibling);
  document.addEventListener(type, listener, { capture: true });
}
onCalendar("pointerdown", (calendar, box) => (calendar.value = box.value.split("/").reverse().join("-")));
onCalendar("input", (calendar, box) => (box.value = calendar.value.split("-").reverse().join("/")));

function showConnectionLost(lost) {
  const notice = document.getElementById("connection-lost");
  if (notice) notice.hidden = !lost;
}
document.addEventListener("htmx:sendError", () => showConnectionLost(true));
document.addEventListener("htmx:responseError", () => showConnectionLost(true));
document.addEventListener("htmx:beforeSwap", (event) => event.detail.isError || showConnectionLost(false));

const firstField = document.querySelector("main .is-invalid") ?? document.querySelector("main [autofocus]");
firstField?.focus();
if (firstField?.matches("input.num")) firstField.select();

document.querySelector("[data-print]")?.addEventListener("click", () => window.print());
