// One key for each answer in a telephone interview. The form works without this.
const form = document.getElementById("interview");
const stops = [...form.querySelectorAll("fieldset"), form.querySelector(".actions button")];

function goTo(stop) {
  if (!stop) return;
  (stop.querySelector("textarea, [type=number]") ?? stop).focus({ preventScroll: true });
  stop.scrollIntoView({ block: "center" });
}

form.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const stop = target.closest("fieldset") ?? target;
  const place = stops.indexOf(stop);
  if (place < 0 || target.matches("textarea") || event.ctrlKey || event.metaKey || event.altKey) return;
  // Enter in a question must not save a form that is half done.
  if (key === "Enter" && stop.matches("fieldset")) goTo(stops[place + 1]);
  else if (target.matches("[type=number]")) return;
  else if (key === "Backspace") goTo(stops[place - 1]);
  else if (key.length !== 1 || key === " " || !stop.matches(".asking")) return;
  else if (!event.repeat) {
    const hint = [...stop.querySelectorAll("kbd")].find((each) => each.textContent === key);
    if (hint) hint.parentNode.querySelector("input").checked = true;
    else if (key === "-") stop.querySelectorAll("input").forEach((box) => (box.checked = false));
    else return;
    goTo(stops[place + 1]);
  }
  event.preventDefault();
});

// After a tap too, the next key answers the next question.
form.addEventListener("click", ({ target, pointerType }) => {
  if (!target.matches(".asking [type=radio]") || (pointerType === "" && target.matches(":focus-visible"))) return;
  stops[stops.indexOf(target.closest("fieldset")) + 1].focus({ preventScroll: true });
});

form.querySelector("[data-with-script]").hidden = false;
if (!form.querySelector("[autofocus]")) stops[0].focus({ preventScroll: true });
