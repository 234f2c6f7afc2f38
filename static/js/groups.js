// Keyboard and focus on the forms that have a row for each member.

const AMOUNT = ".member-rows [name^=amount-]";

document.addEventListener("input", ({ target }) => {
  const form = target.closest(".live");
  if (!form) return;
  // An answer to earlier typing must not refill a row that is being typed in now.
  htmx.trigger(form, "htmx:abort");
  target.classList.remove("is-invalid");
  target.removeAttribute("aria-invalid");
  target.closest(".field")?.querySelector(".field-error")?.remove();
});

document.addEventListener("focusin", ({ target }) => target.matches?.(AMOUNT) && target.select());

// Enter goes down the amounts and then to the button, so a list is never sent half typed.
document.addEventListener("keydown", (event) => {
  const form = event.target.closest?.(".live");
  if (event.key !== "Enter" || !form || !event.target.matches(".member-rows input, .meeting-terms input")) return;
  event.preventDefault();
  const row = event.target.closest("tr");
  const next = row ? row.nextElementSibling?.querySelector(AMOUNT) : form.querySelector(AMOUNT);
  (next ?? form.querySelector(".btn-primary")).focus();
});

// An empty cell of an application shows, in grey, the figure that the server used for it.
function showDefaults() {
  for (const tea of document.querySelectorAll(".member-rows [name^=tea-]")) {
    const row = tea.closest("tr");
    const used = row.querySelector(".result > div").dataset;
    row.querySelector(AMOUNT).placeholder = used.amount ?? "";
    tea.placeholder = used.tea ?? "";
  }
}
document.addEventListener("htmx:afterSettle", showDefaults);
showDefaults();
