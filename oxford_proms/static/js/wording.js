// Translating a whole form takes long, so leaving with unsaved text asks first.
const form = document.querySelector("form[data-long-edit]");
let isUnsaved = form?.querySelector(".notice.error");

form?.addEventListener("input", () => (isUnsaved = true));
form?.addEventListener("submit", () => (isUnsaved = false));
addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
