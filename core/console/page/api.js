// Talking to the server, and small helpers for the page. Text from anywhere is only ever set as text.

/**
 * @typedef {{value: number | string, u?: number, unit: string}} Result
 * @typedef {{id: string, name: string, status: string, active: boolean, model: string, serial: string,
 *   time: string, simulated: boolean, reason: string, unsafe: boolean, accepted: boolean | null,
 *   report: boolean, axes: Record<string, string> | null, sensors: Record<string, string> | null,
 *   devices: Record<string, Record<string, any>> | null, warnings: string[] | null,
 *   results: Record<string, Record<string, Result>> | null}} Run
 * @typedef {{index: number, axis: string, from: string, to: string, step: string, settle: string}} Sweep
 * @typedef {{experiments: {id: string, sweep: Sweep | null}[], benches: {id: string}[],
 *   analyses: {id: string}[]}} Catalog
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

/** @param {Run} run */
export const instrumentText = (run) => [run.model, run.serial].filter(Boolean).join(", ") || run.name;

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
