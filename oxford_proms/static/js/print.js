// For a patient's page. It must run on Safari 12.
const button = document.querySelector("[data-print]");
button.hidden = false;
button.addEventListener("click", () => print());
