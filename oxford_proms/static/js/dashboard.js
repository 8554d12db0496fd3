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
