// Saves answers as they are given and rides out a dropped connection. The form works without it.
// It must run on Safari 12.
const form = document.getElementById("answers");
const offline = document.getElementById("offline");
const progress = document.getElementById("progress");
const storageKey = form.dataset.storageKey;
const isPreview = "preview" in form.dataset;
const canSave = !isPreview && window.fetch && window.URLSearchParams;
const RETRY_MS = 5000;
const loadedAt = Date.now();
let saving = Promise.resolve(204);
let queued = false;
let released = false;
let retry;
let typing;
const partText = progress.querySelector("span").textContent;

// [name, mark, time] of each answer, by the server's clock: see answering/merging.py.
// What was typed or ticked here comes fourth, as a list.
const ticks = {};
for (const tick of form.elements.ticks.value.split(" ").filter(Boolean)) {
  ticks[tick.split(".")[0]] = tick.split(".");
}
const now = () => Number(form.elements.opened.value) + Math.max(0, Math.floor((Date.now() - loadedAt) / 1000));
const all = (selector) => Array.from(form.querySelectorAll(selector));
const ready = () => form.classList.remove("busy");

// Answers stay on the device only while the server lacks them, and never on a shared tablet.
function storage(use) {
  try {
    return storageKey && use(localStorage);
  } catch (error) {
    return null;
  }
}

const isBox = (control) => control.type === "radio" || control.type === "checkbox";
const isGiven = (control) => (isBox(control) ? control.checked : control.value.trim() !== "");
const controlsOf = (name) => all(".question [name]").filter((control) => control.name === name);

function showProgress() {
  for (const card of all(".question")) {
    const isAnswered = Array.from(card.querySelectorAll("input, textarea")).some(isGiven);
    card.classList.toggle("answered", isAnswered);
    card.classList.toggle("unanswered", !isAnswered);
  }
  const count = all(".answered:not(.optional)").length;
  const share = count / (all(".question:not(.optional)").length || 1);
  const texts = [partText, progress.dataset.text.replace("#", count)].filter(Boolean);
  progress.hidden = !texts.length;
  progress.querySelector("progress").value = partText ? Number(progress.dataset.sent) + share : count;
  progress.querySelector("span").textContent = texts.join(" · ");
}

function note(tick) {
  ticks[tick[0]] = tick;
  form.elements.ticks.value = Object.values(ticks).map((each) => each.slice(0, 3).join(".")).join(" ");
  showProgress();
}

function fill(name, values) {
  for (const control of controlsOf(name)) {
    if (isBox(control)) control.checked = values.includes(control.value);
    else control.value = values[0] || "";
  }
}

function keep(name) {
  const given = controlsOf(name).filter(isGiven);
  const values = given.map((control) => control.value);
  const isPlain = !given.length || given[0].type === "radio";
  note(isPlain ? [name, values[0] || "", now()] : [name, "t", now(), values]);
  if (canSave) storage((store) => store.setItem(storageKey, JSON.stringify(Object.values(ticks))));
}

function answer(name) {
  clearTimeout(typing);
  keep(name);
  if (canSave) save();
}

async function send() {
  queued = false;
  const body = new URLSearchParams();
  for (const { name, value } of all("[type=hidden], :checked, [type=text], textarea")) body.append(name, value);
  body.append("action", "autosave");
  const sent = storage((store) => store.getItem(storageKey));
  const status = await new Promise((resolve) => {
    fetch(location.pathname, { method: "POST", body, credentials: "same-origin" })
      .then((response) => resolve(response.status), () => resolve(503));
    setTimeout(resolve, 15000, 503);
  });
  offline.hidden = status < 500;
  clearTimeout(retry);
  if (status >= 500 || status === 429) retry = setTimeout(save, RETRY_MS);
  else storage((store) => store.getItem(storageKey) === sent && store.removeItem(storageKey));
  // Some answers on this page are too old. A save that is waiting goes first.
  if (status === 205 && !queued && !form.classList.contains("busy")) location.replace("?step=afresh");
  return status;
}

// One at a time, so that an older save cannot overtake a newer one. Each carries every answer.
// Should the script itself fail, the buttons go on without it.
function save() {
  if (!queued) saving = saving.then(send).catch(() => 0);
  queued = true;
  return saving;
}

// Leave the page only once the server has answered, so that no error page takes its place. The
// same button is then pressed again, and the browser itself tells the server which it was.
async function press(button) {
  if (form.classList.contains("busy")) return;
  form.classList.add("busy");
  if ((await save()) >= 500) {
    ready();
    return offline.focus();
  }
  released = true;
  button.click();
  released = false;
  setTimeout(ready, RETRY_MS);
}

form.addEventListener("change", ({ target }) => {
  // "None of these" and the other boxes rule each other out.
  if (target.type === "checkbox" && target.checked) {
    for (const box of controlsOf(target.name)) {
      if ((box.value === "none") !== (target.value === "none")) box.checked = false;
    }
  }
  answer(target.name);
});
form.addEventListener("input", ({ target }) => {
  if (isBox(target)) return;
  keep(target.name);
  clearTimeout(typing);
  typing = setTimeout(answer, 2000, target.name);
});
form.addEventListener("submit", (event) => isPreview && event.preventDefault());
document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button || button.form !== form || released) return;
  if (button.name === "clear") {
    fill(button.value, []);
    answer(button.value);
    button.parentNode.focus();
    event.preventDefault();
  } else if (canSave) {
    press(button);
    event.preventDefault();
  }
});
addEventListener("pageshow", () => {
  ready();
  showProgress();
});

if (canSave) {
  // Ticks that the browser itself put back, weeks later, would pass for new ones.
  form.setAttribute("autocomplete", "off");
  const unsaved = storage((store) => JSON.parse(store.getItem(storageKey)));
  if (Array.isArray(unsaved)) {
    for (const [name, mark, time = 0, values] of unsaved) {
      if (ticks[name] && Number(time) < Number(ticks[name][2])) continue;
      if (mark === "t" && !values) continue; // It came from the server, and is on the page.
      fill(name, values || [mark]);
      note(values ? [name, mark, time, values] : [name, mark, time]);
    }
    save();
  }
}
