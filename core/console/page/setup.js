// The form for a new run, which is checked as it is typed.
import { attempt, button, durationText, element, make, request } from "./api.js";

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
  const warnings = /** @type {string[]} */ (answer.warnings ?? []).map((text) => `\nWarning: ${text}`).join("");
  element("verdict").className = answer.ok ? "good" : "bad";
  element("verdict").textContent = answer.ok
    ? `Ready: ${answer.points} points, about ${durationText(answer.duration_s)} on the bench.${warnings}`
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
  const files = [...catalog.experiments, ...catalog.campaigns];
  for (const [label, list] of /** @type {const} */ ([["Experiments", catalog.experiments], ["Campaigns", catalog.campaigns]])) {
    const group = Object.assign(make("optgroup"), { label });
    group.append(...list.map(({ id }) => new Option(id, id)));
    if (list.length > 0) field("experiment").append(group);
  }
  field("experiment").value = (files.find(({ id }) => id.split("/").at(-1) === catalog.usual) ?? files[0])?.id;
  field("bench").append(new Option("The experiment's own", ""), ...catalog.benches.map(({ id }) => new Option(id, id)));
  if (files.length === 0) {
    element("verdict").textContent = "This folder holds no experiment. `lambert init DIR` makes one that does.";
    return;
  }

  const showSweep = () => {
    const { sweep, names_instruments = false } = files.find(({ id }) => id === field("experiment").value) ?? {};
    range.disabled = range.hidden = !sweep;
    field("model").disabled = field("serial").disabled = names_instruments;
    field("settle").disabled = sweep?.settle === null;
    element("range-name").textContent = `Sweep of ${sweep?.axis}`;
    element("range-unit").textContent = `(a bare number is in ${sweep?.unit} or s)`;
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
