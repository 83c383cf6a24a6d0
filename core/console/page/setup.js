// The form for a new run, which is checked as it is typed.
import { attempt, button, durationText, element, request } from "./api.js";

const form = /** @type {HTMLFormElement} */ (element("form"));
const range = /** @type {HTMLFieldSetElement} */ (element("range"));

/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

const values = () => Object.fromEntries(new FormData(form));

let latest = 0;
let timer = 0;

async function check() {
  const turn = ++latest;
  const answer = await request("check", values());
  if (turn !== latest) return;
  const errors = /** @type {string[]} */ (answer.errors ?? []);
  element("verdict").className = answer.ok ? "good" : "bad";
  element("verdict").textContent = answer.ok
    ? `Ready: ${answer.points} points, about ${durationText(answer.duration_s)} on the bench.`
    : errors.map((line) => line.replace(/^--set \S+: /, "")).join("\n");
  button("start").disabled = !answer.ok;
}

function checkSoon() {
  ++latest;
  button("start").disabled = true;
  clearTimeout(timer);
  timer = window.setTimeout(() => attempt(check), 200);
}

/**
 * @param {import("./api.js").Catalog} catalog
 * @param {(id: string) => void} watch
 */
export function startSetup(catalog, watch) {
  const ids = catalog.experiments.map(({ id }) => id);
  field("experiment").append(...ids.map((id) => new Option(id, id, false, id.endsWith("cosine-sweep.yaml"))));
  field("bench").append(new Option("The experiment's own", ""), ...catalog.benches.map(({ id }) => new Option(id, id)));
  if (ids.length === 0) {
    element("verdict").textContent = "This folder holds no experiment. `lambert init DIR` makes one that does.";
    return;
  }

  const showSweep = () => {
    const sweep = catalog.experiments.find(({ id }) => id === field("experiment").value)?.sweep;
    range.disabled = !sweep;
    for (const key of /** @type {const} */ (["from", "to", "step", "settle"])) field(key).value = sweep?.[key] ?? "";
  };
  field("experiment").addEventListener("change", showSweep);
  for (const kind of ["input", "change"]) {
    form.addEventListener(kind, (event) => {
      // Leaving a text field is a change too, and must not disable the button that is being clicked.
      if (kind === "input" || event.target instanceof HTMLSelectElement) checkSoon();
    });
  }
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(async () => watch((await request("start", values())).id));
  });
  showSweep();
  checkSoon();
}
