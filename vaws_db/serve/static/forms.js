// Sends forms, and does what the server answers (`Answer` in forms.py).
//
// A form with method="post" is sent to its action when it is submitted. One with data-live is also sent there on each
// change, and with data-at-start when the page opens. One with data-unsaved warns before its edits are lost.
"use strict";

const PAUSE_MS = 120; // after a keystroke, before a live form is sent
const INPUT_FILES = /\.(cfg|csv)$/i;

const shownFragments = new Map();
const states = new WeakMap();

function stateOf(form) {
  if (!states.has(form)) states.set(form, { isUnsaved: false, isSending: false, next: null, submits: 0 });
  return states.get(form);
}

// A cell is sent only if it was changed. A live form sends the names of its files, and not the files.
function fieldsOf(form, isLive) {
  const fields = new FormData(form);
  for (const cell of form.querySelectorAll("[data-stored]:not(.changed)")) fields.delete(cell.name);
  for (const input of form.querySelectorAll("input[type=file]")) {
    fields.delete(input.name);
    for (const file of input.files) {
      if (isLive) fields.append(input.name, file.name);
      else if (!input.webkitdirectory) fields.append(input.name, file);
      else if (INPUT_FILES.test(file.name)) fields.append(input.name, file, file.webkitRelativePath);
    }
  }
  return fields;
}

function refusal(text) {
  return { remarks: [{ text, field: null, severity: "error" }], fragments: {} };
}

async function post(address, fields) {
  try {
    const response = await fetch(address, { method: "POST", body: fields });
    const isAnswer = response.headers.get("Content-Type")?.includes("json");
    return isAnswer ? await response.json() : refusal(await response.text());
  } catch {
    return refusal(NO_SERVER);
  }
}

// Opens whatever hides a control, and puts the cursor in it.
function reveal(control) {
  for (let part = control.parentElement; part; part = part.parentElement) {
    if (part.matches("details")) part.open = true;
    if (part.hidden && part.dataset.when) {
      const [name, value] = part.dataset.when.split("=");
      control.form.querySelector(`[name="${name}"][value="${value}"]`).click();
    }
  }
  control.focus();
}

function controlNamed(form, name) {
  return [...form.elements].find((control) => control.name === name && control.type !== "hidden");
}

function showRemarks(form, remarks) {
  for (const old of form.querySelectorAll(".remark")) old.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  }
  const list = [];
  remarks.forEach(({ text, field, severity }, number) => {
    const control = field && controlNamed(form, field);
    if (!control) {
      list.push(element("p", { className: severity, textContent: field ? `${field}: ${text}` : text }));
      return;
    }
    const id = `remark-${number}`;
    control.closest(".field").append(element("p", { id, className: `remark ${severity}`, textContent: text }));
    if (severity !== "error") return;
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-errormessage", id);
    // The field may be on another tab, or far up the page, so the list at the button leads to it.
    const label = control.ariaLabel ?? control.labels[0].textContent;
    const jump = element("button", { type: "button", className: "link", textContent: label });
    jump.addEventListener("click", () => reveal(control));
    list.push(element("p", { className: severity }));
    list.at(-1).append(jump, `: ${text}`);
  });
  form.querySelector(".remarks").replaceChildren(...list);
  // A picture that follows the form is of its last values that had no error.
  const hasErrors = remarks.some((remark) => remark.severity === "error");
  for (const part of document.querySelectorAll("[data-follows]")) part.classList.toggle("stale", hasErrors);
}

// The new content is drawn out of sight and then swapped in, so that the page does not flicker or jump.
async function showFragment(id, html) {
  if (shownFragments.get(id) === html) return;
  shownFragments.set(id, html);
  const place = document.getElementById(id);
  const content = element("div", { className: "unready", innerHTML: html });
  const old = [...place.children];
  place.append(content);
  prepareControls(content);
  if (content.querySelector(".flow")) await showBlocks(content);
  const opened = [...place.querySelectorAll("details")].filter((part) => !content.contains(part));
  content.querySelectorAll("details").forEach((part, i) => (part.open = opened[i]?.open ?? part.open));
  const focused = place.contains(document.activeElement) ? document.activeElement.id : "";
  for (const part of old) {
    dropBlocks(part);
    part.remove();
  }
  content.className = "";
  if (focused) document.getElementById(focused)?.focus();
}

async function showFragments(fragments) {
  for (const [id, html] of Object.entries(fragments)) await showFragment(id, html);
}

// Only one request is under way at a time, and the last change always gets one.
async function sendLive(form, extra = {}) {
  const state = stateOf(form);
  state.next = { ...state.next, ...extra };
  if (state.isSending) return;
  state.isSending = true;
  while (state.next) {
    const fields = fieldsOf(form, true);
    for (const [name, value] of Object.entries(state.next)) fields.set(name, value);
    state.next = null;
    const submits = state.submits;
    const answer = await post(form.dataset.live, fields);
    await showFragments(answer.fragments);
    if (submits === state.submits) showRemarks(form, answer.remarks); // else they would hide the submit's own
    if (answer.address) history.replaceState(null, "", answer.address);
  }
  state.isSending = false;
  form.ariaBusy = state.timer ? "true" : "false";
}

async function submit(form, button) {
  const state = stateOf(form);
  if (state.isSubmitting) return;
  const fields = fieldsOf(form, false);
  if (button?.name) fields.set(button.name, button.value);
  const bytes = [...fields.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
  const most = Number(form.dataset.mostBytes ?? Infinity);
  if (state.timer) sendSoon(form, 0);
  state.submits += 1;
  state.isSubmitting = true;
  button?.classList.add("waiting");
  const tooLarge = `That is more than the limit of ${(most / 1e6).toLocaleString("en")} MB.`;
  const answer = bytes > most ? refusal(tooLarge) : await post(form.getAttribute("action"), fields);
  button?.classList.remove("waiting");
  state.isSubmitting = false;
  state.submits += 1;

  await showFragments(answer.fragments);
  showRemarks(form, answer.remarks);
  const wrong = form.querySelector("[aria-invalid]");
  if (wrong) reveal(wrong);
  if (answer.job) follow(answer.job, answer.go_to ?? location.href);
  if (answer.go_to) {
    state.isUnsaved = false;
    location.assign(answer.go_to);
  } else if (answer.job) {
    watchJobs();
  }
}

function sendSoon(form, pause) {
  const state = stateOf(form);
  clearTimeout(state.timer);
  form.ariaBusy = "true";
  state.timer = setTimeout(() => {
    state.timer = null;
    sendLive(form);
  }, pause);
}

document.addEventListener("input", ({ target }) => {
  const form = target.closest("form[data-live]");
  if (!form) return;
  if (!target.closest("[data-view]")) stateOf(form).isUnsaved = true;
  sendSoon(form, target.matches("[type=range], [type=radio], [type=checkbox], select") ? 0 : PAUSE_MS);
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-send]")) sendLive(target.form, { [target.dataset.send]: target.value });
});

document.addEventListener("submit", (event) => {
  if (event.target.getAttribute("method") !== "post") return;
  event.preventDefault();
  submit(event.target, event.submitter);
});

addEventListener("beforeunload", (event) => {
  if ([...document.querySelectorAll("[data-unsaved]")].some((form) => stateOf(form).isUnsaved)) event.preventDefault();
});

(async () => {
  watchJobs();
  prepareControls(document);
  await showBlocks(document);
  await Promise.all([...document.querySelectorAll("[data-at-start]")].map((form) => sendLive(form)));
  document.body.dataset.ready = "";
})();
