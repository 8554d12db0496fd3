// One key per answer when a paper form is typed in. The form works without this.
const form = document.getElementById("entry");
const echo = document.getElementById("echo");
const inputs = [...form.querySelectorAll(".keying-row input")];
const save = form.querySelector("button");
const stops = [form.elements.completed_on, ...inputs, save];
const BLANK = "-";
// The question answered last, to which "+" adds a tick although the focus has moved on.
let answered;

function goTo(stop) {
  stop.focus({ preventScroll: true });
  (stop.closest(".keying-row") ?? stop).scrollIntoView({ block: "nearest" });
}
const after = (stop) => stops[stops.indexOf(stop) + 1];

// Marks the boxes that the typed keys stand for, and returns them in words.
function show(input) {
  const row = input.closest(".keying-row");
  const keys = new Set(input.value.split(/[+|,/ ]/).filter(Boolean));
  const ticked = [];
  for (const box of row.querySelectorAll("li")) {
    const key = box.querySelector(`[data-scale="${form.elements.scale.value}"]`).textContent;
    box.ariaCurrent = keys.has(key) ? "true" : null;
    if (keys.has(key)) ticked.push(box.lastElementChild.textContent);
  }
  const blank = row.querySelector("[data-blank]");
  blank.hidden = input.value !== BLANK;
  const invalid = blank.hidden && ticked.length < keys.size;
  const error = row.querySelector(".field-error");
  error.textContent = invalid ? echo.dataset.invalid : "";
  input.ariaInvalid = invalid ? "true" : null;
  return error.textContent || (blank.hidden ? ticked.join(" + ") : blank.textContent);
}

// A key that is not on the scale moves on too, marked, so that the rest stay on their lines.
function type(input, key) {
  input.value = input.value.endsWith("+") && key !== BLANK ? input.value + key : key;
  echo.textContent = `${inputs.indexOf(input) + 1}. ${show(input)}`;
  goTo(after(input));
  answered = input;
}

function addTick(input) {
  if (!/\d$/.test(input?.value)) return;
  input.value += "+";
  goTo(input);
}

// One key too many means that answers have slipped a line. The next Enter must not save them.
function warnOfExtraKey() {
  const warning = document.getElementById("extra-key");
  warning.hidden = false;
  warning.focus();
}

// Phones send no key presses, so text is taken as it is about to be inserted.
form.addEventListener("beforeinput", (event) => {
  const { target, data } = event;
  if (!inputs.includes(target) || data?.length !== 1 || !event.cancelable) return;
  event.preventDefault();
  if (data === "+") addTick(answered ?? target);
  else type(target, data === " " ? BLANK : data);
});

form.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const before = stops[stops.indexOf(target) - 1];
  const isQuestion = inputs.includes(target);
  if (event.repeat && key.length === 1) return event.preventDefault();
  if (target === save && key === "+") addTick(answered);
  else if (target === save && answered && /^[\d -]$/.test(key)) warnOfExtraKey();
  else if (key === "Enter" && target.name === "scale") goTo(stops[0]);
  else if (key === "Enter" && target !== save && stops.includes(target)) goTo(after(target));
  else if (key === "ArrowDown" && isQuestion) goTo(after(target));
  else if (key === "ArrowUp" && before) goTo(before);
  else if (key === "Backspace" && inputs.includes(before) && !(isQuestion && target.value)) {
    before.value = "";
    show(before);
    goTo(before);
  } else return;
  event.preventDefault();
});

form.addEventListener("focusin", () => (answered = undefined));
form.addEventListener("input", ({ target }) => {
  if (inputs.includes(target)) show(target);
  if (target.name === "scale") inputs.forEach(show);
});

form.querySelector("[data-with-script]").hidden = false;
form.elements.check.hidden = true;
inputs.filter((input) => input.value).forEach(show);
