// Views and theme.
import { attempt, element, request } from "./api.js";
import { repaintPlots } from "./charts.js";
import { listRuns, startHistory } from "./history.js";
import { follow } from "./live.js";
import { startSetup } from "./setup.js";

const tabs = [...document.querySelectorAll("nav button")].map((tab) => /** @type {HTMLElement} */ (tab));

/** @param {string} view */
function open(view) {
  for (const tab of tabs) {
    const chosen = tab.dataset.view === view;
    element(tab.dataset.view ?? "").hidden = !chosen;
    if (chosen) tab.setAttribute("aria-current", "page");
    else tab.removeAttribute("aria-current");
  }
  sessionStorage.setItem("view", view);
  if (view === "history") attempt(listRuns);
}

/** @param {string} id */
function watch(id) {
  follow(id, () => open("live"));
  open("live");
}

/** @param {boolean} dark */
function setTheme(dark) {
  document.documentElement.classList.toggle("dark-room", dark);
  element("theme").setAttribute("aria-pressed", String(dark));
  localStorage.setItem("dark-room", dark ? "yes" : "");
  repaintPlots();
}

for (const tab of tabs) tab.addEventListener("click", () => open(tab.dataset.view ?? ""));
element("theme").addEventListener("click", () => setTheme(!localStorage.getItem("dark-room")));
setTheme(Boolean(localStorage.getItem("dark-room")));

attempt(async () => {
  const catalog = await request("catalog");
  startSetup(catalog, watch);
  startHistory(catalog, watch);
  open(sessionStorage.getItem("view") ?? "setup");
  follow(sessionStorage.getItem("run") ?? "", () => open("live"));
});
