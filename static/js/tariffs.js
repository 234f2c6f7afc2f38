// The tariff editor's lists of rows, and the public simulator's rate limit.

function addRow(list) {
  const blank = list.querySelector("template");
  const count = list.querySelector(`[name="${list.dataset.rows}-TOTAL_FORMS"]`);
  blank.insertAdjacentHTML("beforebegin", blank.innerHTML.replaceAll("__prefix__", count.value++));
  blank.previousElementSibling.querySelector(".form-control, .form-select").focus();
}

function removeRow(row) {
  row.querySelector("[name$=-DELETE]").value = "on";
  row.hidden = true;
  row.parentElement.querySelector("[data-add-row]").focus();
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add-row]")) addRow(target.closest("[data-rows]"));
  else if (target.matches("[data-remove-row]")) removeRow(target.closest(".listed-row"));
  else return;
  for (const type of ["change", "input"]) target.form.dispatchEvent(new Event(type, { bubbles: true }));
});

// htmx drops the body of an error, and this one tells the visitor to wait.
document.addEventListener(
  "htmx:beforeSwap",
  ({ detail }) => detail.xhr.status === 429 && Object.assign(detail, { shouldSwap: true, isError: false }),
  { capture: true },
);
