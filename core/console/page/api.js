// Talking to the server, and small helpers for the page. Text from anywhere is only ever set as text.

/**
 * @typedef {{value: number | string, u?: number, unit: string}} Result
 * @typedef {{id: string, kind: string, name: string, status: string, active: boolean, model: string, serial: string,
 *   time: string, simulated: boolean, reason: string, unsafe: boolean, accepted: boolean | null,
 *   report: boolean, axes: Record<string, string> | null, sensors: Record<string, string> | null,
 *   devices: Record<string, Record<string, any>> | null, warnings: string[] | null,
 *   results: Record<string, Record<string, Result>> | null,
 *   labels: Record<string, Record<string, string>> | null, members?: string[],
 *   instruments: Record<string, {serial: string, accepted: boolean | null}>}} Run
 * @typedef {{index: number, axis: string, unit: string, from: string, to: string, step: string,
 *   settle: string | null}} Sweep
 * @typedef {{id: string, sweep: Sweep | null, names_instruments?: boolean}} Experiment
 * @typedef {{experiments: Experiment[], campaigns: Experiment[], benches: {id: string}[],
 *   analyses: {id: string}[], usual: string}} Catalog
 */

const token = new URLSearchParams(location.search).get("token") ?? "";

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const button = (id) => /** @type {HTMLButtonElement} */ (element(id));

/**
 * @param {string} tag
 * @param {string} [text]
 */
export function make(tag, text = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

/**
 * Leaves an element alone if nothing has changed, so that a screen reader does not repeat it.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/**
 * The address of a GET request, for a link or an event stream.
 * @param {string} route
 * @param {Record<string, string>} [query]
 */
export const address = (route, query = {}) => `api/${route}?${new URLSearchParams({ ...query, token })}`;

/**
 * Throws the server's reason if it refuses.
 * @param {string} route
 * @param {object} [body] makes it a POST
 * @returns {Promise<any>}
 */
export async function request(route, body) {
  const response = await fetch(`api/${route}`, {
    method: body ? "POST" : "GET",
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** @param {string} message empty to clear it */
export function alertWith(message) {
  element("alert").textContent = message;
  element("alert").hidden = !message;
}

/**
 * Runs something that the operator asked for, and shows why if it fails.
 * @param {() => Promise<unknown>} action
 */
export async function attempt(action) {
  try {
    alertWith("");
    await action();
  } catch (error) {
    alertWith(error instanceof Error ? error.message : String(error));
  }
}

/** @param {number} seconds */
export function durationText(seconds) {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

/**
 * A unit in which values up to `largest` are short numbers, and how many of `unit` it holds.
 * @param {string} unit
 */
export function shownUnit(unit, largest = 1) {
  if (unit === "s" && largest > 600) return largest > 3 * 3600 ? { name: "h", size: 3600 } : { name: "min", size: 60 };
  if (["A", "V", "W"].includes(unit) && largest > 0 && largest < 1) {
    const thousands = Math.min(5, Math.ceil(-Math.log10(largest) / 3));
    return { name: "mµnpf"[thousands - 1] + unit, size: 1000 ** -thousands };
  }
  return { name: unit === "1" ? "" : unit.replace("degC", "°C").replace("m2", "m²"), size: 1 };
}

/**
 * @param {number} value
 * @param {string} unit
 */
export function quantityText(value, unit) {
  const { name, size } = shownUnit(unit, Math.abs(value));
  return Number.isNaN(value) ? "–" : `${(value / size).toPrecision(5)} ${name}`.trim();
}

/** @param {Run} run */
export const instrumentText = (run) => [run.model, run.serial].filter(Boolean).join(", ") || run.name;

/**
 * The results that their plugins have labelled for people; of an older run, all.
 * @param {Run} run
 */
export function headlines({ results, labels }) {
  const all = Object.entries(results ?? {}).flatMap(([stage, own]) =>
    Object.entries(own).map(([name, result]) => ({ stage, result, label: labels ? labels[stage]?.[name] : `${stage}.${name}` })),
  );
  const labelled = all.filter(({ label }) => label);
  const repeats = (/** @type {string} */ label) => labelled.filter((other) => other.label === label).length > 1;
  return labelled.map(({ stage, result, label }) => ({ stage, result, label: repeats(label) ? `${stage}: ${label}` : label }));
}

/**
 * With its expanded uncertainty, rounded to two digits of that.
 * @param {Result} result
 */
export function resultText({ value, u, unit }) {
  if (typeof value === "string") return value;
  const suffix = unit === "1" ? "" : ` ${unit.replace("m2", "m²")}`;
  if (!u) return `${Number(value.toPrecision(5))}${suffix}`;
  const decimals = Math.min(12, Math.max(0, 1 - Math.floor(Math.log10(2 * u))));
  return `${value.toFixed(decimals)} ± ${(2 * u).toFixed(decimals)}${suffix}`;
}
