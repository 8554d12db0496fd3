// Not every browser opens a closed <details> for a link that leads into it.
function openLinkedAnswers() {
  const target = document.getElementById(location.hash.slice(1));
  const answers = target?.closest("details");
  if (!answers) return;
  answers.open = true;
  target.scrollIntoView();
}

addEventListener("hashchange", openLinkedAnswers);
openLinkedAnswers();

// Sheets get separated in the notes, so the stylesheet puts this at the top of each.
const { sheetHeading } = document.querySelector("[data-sheet-heading]").dataset;
document.documentElement.style.setProperty("--sheet-heading", JSON.stringify(sheetHeading));
