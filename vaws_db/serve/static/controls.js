// The controls that need no server: sliders, clicks on a plan, rows to add and remove, and parts that come and go.
"use strict";

const LONGEST_LIST = 12; // a chart's list that is longer becomes a slider

let rowsAdded = 0;

function element(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

function announce(control) {
  control.dispatchEvent(new Event("input", { bubbles: true }));
}

function readOut(slider) {
  slider.labelList ??= JSON.parse(slider.dataset.labels ?? "null");
  const output = slider.parentElement.querySelector("output");
  output.value = slider.labelList?.[slider.value] ?? slider.value + (output.dataset.unit ?? "");
  slider.ariaValueText = output.value;
}

// The list stays, unseen, because the report's script listens to it.
function turnIntoSlider(select) {
  const label = select.closest("label");
  const name = label.firstChild.textContent.trim();
  const slider = element("input", { type: "range", max: select.length - 1, ariaLabel: name });
  slider.value = select.selectedIndex;
  slider.labelList = [...select.options].map((option) => option.text);
  slider.addEventListener("input", () => {
    select.selectedIndex = slider.valueAsNumber;
    select.dispatchEvent(new Event("change"));
  });
  const stepper = (textContent, step, word) => {
    const button = element("button", { type: "button", textContent, ariaLabel: `${name}: ${word}` });
    button.dataset.step = step;
    return button;
  };
  const field = element("div", { className: "field slider" });
  field.append(element("span", { textContent: name }), element("output"));
  field.append(stepper("‹", -1, "previous"), slider, stepper("›", 1, "next"));
  label.hidden = true;
  label.after(field);
}

// A part with data-when="name=value" is shown only while that radio button is chosen.
function showChosenParts(root) {
  for (const part of root.querySelectorAll("[data-when]")) {
    const [name, value] = part.dataset.when.split("=");
    part.hidden = part.closest("form").elements[name].value !== value;
  }
}

function markChanged(cell) {
  cell.classList.toggle("changed", cell.value !== cell.dataset.stored);
}

function prepareControls(root) {
  for (const select of root.querySelectorAll(".part-head select")) {
    if (select.length > LONGEST_LIST) turnIntoSlider(select);
  }
  root.querySelectorAll("input[type=range]").forEach(readOut);
  root.querySelectorAll("[data-stored]").forEach(markChanged);
  showChosenParts(root);
}

function addRow(button) {
  const rows = document.getElementById(button.dataset.into);
  const number = `new${rowsAdded++}`;
  const template = document.getElementById(button.dataset.add);
  rows.insertAdjacentHTML("beforeend", template.innerHTML.replaceAll(".NEW.", `.${number}.`));
  rows.lastElementChild.querySelector(".field :is(input, select)").focus();
  announce(rows);
}

function removeRow(button) {
  const rows = button.closest(".row").parentElement;
  button.closest(".row").remove();
  document.querySelector(`[data-into="${rows.id}"]`).focus();
  announce(rows);
}

async function copy(button) {
  const code = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  } catch {
    getSelection().selectAllChildren(code); // the browser refused, so leave it to Ctrl+C
  }
}

function setControl({ sets, to }) {
  const control = document.getElementById(sets);
  control.value = to;
  announce(control);
}

document.addEventListener("click", (event) => {
  const shape = event.target.__data__?.datum; // Vega keeps each mark's row on its SVG element
  if (shape?.sets) return setControl(shape);
  const button = event.target.closest("button");
  if (!button) return;
  if ("sets" in button.dataset) setControl(button.dataset);
  if ("add" in button.dataset) addRow(button);
  if ("remove" in button.dataset) removeRow(button);
  if ("copy" in button.dataset) copy(button);
  if ("step" in button.dataset) {
    const slider = button.parentElement.querySelector("input[type=range]");
    slider.stepUp(Number(button.dataset.step));
    announce(slider);
  }
});

document.addEventListener("input", ({ target }) => {
  if (target.type === "range") readOut(target);
  if (target.type === "radio" && target.form) showChosenParts(target.form);
  if (target.matches("[data-stored]")) markChanged(target);
  // Someone who fills in a measure means to price it.
  const tick = target.closest(".measure")?.querySelector(".use input");
  if (tick && tick !== target) tick.checked = true;
});

document.addEventListener("keydown", (event) => {
  const isInText = event.target.matches("textarea");
  if (isInText && event.key === "Enter" && (event.ctrlKey || event.metaKey)) event.target.form.requestSubmit();
  // In a long form, Enter after typing a number must not save a version that cannot be taken back.
  const isInLongForm = event.target.matches("[data-unsaved] input") && !event.target.closest(".save");
  if (isInLongForm && event.key === "Enter") {
    event.preventDefault();
    event.target.form.querySelector("[data-on-enter]")?.focus(); // a short way past the rest of the form
  }
});
