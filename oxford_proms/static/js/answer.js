// Saves answers as they are given and rides out a dropped connection. The form works without it.
const form = document.getElementById("answers");
const offline = document.getElementById("offline");
const progress = document.getElementById("progress");
const storageKey = form.dataset.storageKey;
const RETRY_MS = 5000;
let saving = Promise.resolve(true);
let retry;
let leaving = false;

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
  const body = new URLSearchParams(new FormData(form));
  const sent = storage((store) => store.getItem(storageKey));
  body.set("action", "autosave");
  const timeout = new AbortController();
  setTimeout(() => timeout.abort(), 15000);
  const reached = await fetch(location.pathname, { method: "POST", body, signal: timeout.signal })
    .then(({ status }) => status < 500 && status !== 429, () => false);
  offline.hidden = reached;
  clearTimeout(retry);
  if (reached) storage((store) => store.getItem(storageKey) === sent && store.removeItem(storageKey));
  else retry = setTimeout(save, RETRY_MS);
  return reached;
}

// One at a time, so that an older save cannot overtake a newer one.
const save = () => (saving = saving.then(send));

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
    if (leaving) return;
    event.preventDefault();
    const { submitter } = event;
    if (!(await save())) return offline.focus();
    if (leaving) return;
    leaving = true;
    if (submitter?.name) {
      const { name, value } = submitter;
      form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value, className: "pressed" }));
    }
    form.submit();
    form.querySelector(".pressed")?.remove();
    setTimeout(() => (leaving = false), RETRY_MS);
  });

  const unsaved = storage((store) => JSON.parse(store.getItem(storageKey)));
  if (unsaved) {
    for (const [name, value] of unsaved) form.elements[name].value = value;
    save();
  }
}

form.addEventListener("change", showProgress);
addEventListener("pageshow", () => {
  leaving = false;
  showProgress();
});
