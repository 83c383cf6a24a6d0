// The list of past runs and analyses.
import { address, attempt, element, headlines, instrumentText, make, request, resultText } from "./api.js";

const search = /** @type {HTMLInputElement} */ (element("search"));
const method = /** @type {HTMLSelectElement} */ (element("method"));

/** @type {(id: string) => void} */
let watch = () => {};
let latest = 0;

/**
 * @param {string} text
 * @param {() => Promise<unknown>} act
 */
function action(text, act) {
  const made = make("button", text);
  made.addEventListener("click", () => attempt(act));
  return made;
}

/**
 * @param {string} text
 * @param {string} [detail] a second, fainter line
 */
function cell(text, detail = "") {
  const made = make("td", text);
  made.append(make("small", detail));
  return made;
}

/** @param {import("./api.js").Run} run */
function row(run) {
  const { id, status } = run;
  const results = make("td");
  const firstOfStage = headlines(run).filter(({ stage }, i, all) => all[i - 1]?.stage !== stage);
  results.append(...firstOfStage.slice(0, 2).map(({ label, result }) => make("small", `${label}: ${resultText(result)}`)));
  const actions = make("td");
  if (status === "interrupted" || status === "failed") {
    actions.append(action("Resume", async () => watch((await request("resume", { id })).id)));
  }
  if (status === "complete" && run.kind === "run" && method.value) {
    actions.append(action("Analyse again", () => request("analyze", { id, analysis: method.value }).then(listRuns)));
  }
  if (run.report) {
    const link = Object.assign(make("a", "Report"), { href: address("report", { id }), target: "_blank" });
    link.className = "button";
    actions.append(link);
  }
  const cells = [
    cell(run.time.slice(0, 10), run.time.slice(11, 16)),
    cell(instrumentText(run) ?? id, id),
    cell(run.accepted === false ? "limit failed" : status, run.members ? `campaign of ${run.members.length}` : run.simulated ? "simulated" : ""),
    results,
  ];
  const line = make("tr");
  line.title = run.reason;
  line.append(...cells, actions);
  return line;
}

export async function listRuns() {
  const turn = ++latest;
  /** @type {import("./api.js").Run[]} */
  const runs = await request(`runs?${new URLSearchParams({ serial: search.value })}`);
  if (!search.value) runs.push(...(await request("campaigns")));
  runs.sort((a, b) => b.time.localeCompare(a.time));
  if (turn !== latest) return;
  element("runs").replaceChildren(...runs.map(row));
  element("no-runs").hidden = runs.length > 0;
}

/**
 * @param {import("./api.js").Catalog} catalog
 * @param {(id: string) => void} onResume
 */
export function startHistory(catalog, onResume) {
  watch = onResume;
  method.append(...catalog.analyses.map(({ id }) => new Option(id, id, false, id.endsWith("standard.yaml"))));
  search.addEventListener("input", () => attempt(listRuns));
}
