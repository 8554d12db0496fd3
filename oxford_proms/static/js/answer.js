// Saves answers as they are given and rides out a dropped connection. The form works without it.
const form = document.getElementById("answers");
const offline = document.getElementById("offline");
const progress = document.getElementById("progress");
const storageKey = form.dataset.storageKey;
const RETRY_MS = 5000;
let saving = Promise.resolve(true);
let queued = false;
let retry;

const ready = () => form.classList.remove("busy");
const chosen = () => [...form.querySelectorAll(":checked")];

// Answers stay on the device only while the server lacks them, and never on a shared tablet.
function storage(use) {
  try {
    return storageKey && use(localStorage);
  } catch {
    return null;
  }
}

function showProgress() {
  const count = chosen().length;
  progress.hidden = false;
  progress.querySelector("progress").value = count;
  progress.querySelector("span").textContent = progress.dataset.text.replace("#", count);
}

async function send() {
  queued = false;
  const body = new URLSearchParams(new FormData(form));
  const sent = storage((store) => store.getItem(storageKey));
  body.set("action", "autosave");
  const timeout = new AbortController();
  setTimeout(() => timeout.abort(), 15000);
  const status = await fetch(location.pathname, { method: "POST", body, signal: timeout.signal })
    .then((response) => response.status, () => 503);
  const reached = status < 500;
  offline.hidden = reached;
  clearTimeout(retry);
  if (!reached || status === 429) retry = setTimeout(save, RETRY_MS);
  else storage((store) => store.getItem(storageKey) === sent && store.removeItem(storageKey));
  return reached;
}

// One at a time, so that an older save cannot overtake a newer one. Each carries every answer.
function save() {
  if (!queued) saving = saving.then(send);
  queued = true;
  return saving;
}

if ("preview" in form.dataset) {
  form.addEventListener("submit", (event) => event.preventDefault());
} else {
  form.addEventListener("change", () => {
    const answers = JSON.stringify(chosen().map(({ name, value }) => [name, value]));
    storage((store) => store.setItem(storageKey, answers));
    save();
  });

  // Leave the page only once the server has answered, so that no error page takes its place.
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.classList.contains("busy")) return;
    form.classList.add("busy");
    const { submitter } = event;
    if (!(await save())) {
      ready();
      return offline.focus();
    }
    if (submitter?.name) {
      const { name, value } = submitter;
      form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value, className: "pressed" }));
    }
    form.submit();
    form.querySelector(".pressed")?.remove();
    setTimeout(ready, RETRY_MS);
  });

  const unsaved = storage((store) => JSON.parse(store.getItem(storageKey)));
  if (unsaved) {
    for (const [name, value] of unsaved) form.elements[name].value = value;
    save();
  }
}

form.addEventListener("change", showProgress);
addEventListener("pageshow", () => {
  ready();
  showProgress();
});
