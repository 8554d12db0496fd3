// Translating a whole form takes longer than the idle timeout, and sends nothing meanwhile.
const REPORT_EVERY_MS = 60_000;
const form = document.querySelector("form[data-long-edit]");
let reportedAt = Date.now();
let isUnsaved = form?.querySelector(".notice.error");

form?.addEventListener("input", () => {
  isUnsaved = true;
  if (Date.now() - reportedAt < REPORT_EVERY_MS) return;
  reportedAt = Date.now();
  // Typing is activity, so the session may go on.
  fetch(location.href, { method: "HEAD" }).catch(() => {});
});
form?.addEventListener("submit", () => (isUnsaved = false));
addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
