// The view of a run as it goes on. All its state comes from the server, so reloading loses nothing.
import { address, alertWith, attempt, button, durationText, element, instrumentText, make, request, resultText } from "./api.js";
import { addRows, armOf } from "./curves.js";

/**
 * @typedef {import("./api.js").Run} Run
 * @typedef {{activity: string, points: number, planned: number, fraction: number, left_s: number,
 *   countdown_s: number | null, paused: boolean, prompt: string, lights: Record<string, boolean>,
 *   axes: Record<string, number | null>, devices: Record<string, Record<string, any>>}} Live
 */

const LOST = "The console cannot be reached, so this page is out of date. A run goes on; `lambert safe BENCH` stops it.";

/** @type {Record<string, string>} */
const LABELS = {
  error_60_pct: "Cosine error at 60°",
  f_d: "Diffuse factor",
  f2_pct: "CIE f2",
  max_error_W_m2: "Largest directional error",
  class: "ISO 9060 class",
  verdict: "Verdict",
};

/** @type {EventSource | undefined} */
let stream;
/** @type {{run: Run | null, live: Live | null}} */
let now = { run: null, live: null };

/**
 * Leaves an element alone if nothing has changed, so that a screen reader does not repeat it.
 * @param {string} id
 * @param {string} text
 */
function setText(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/** @param {Record<string, Record<string, any>>} devices */
function showLevel(devices) {
  const tripod = Object.values(devices).find((facts) => "tolerance_deg" in facts);
  const tilt = tripod ? Math.hypot(tripod.tilt_x_deg, tripod.tilt_y_deg) : NaN;
  const level = tripod && tilt <= tripod.tolerance_deg;
  // The bubble stays inside the inner ring for as long as the tilt is within the tolerance.
  const scale = tripod ? Math.min(18 / tripod.tolerance_deg, 37 / tilt) : 0;
  element("bubble").setAttribute("cx", String(tripod ? scale * tripod.tilt_x_deg : 0));
  element("bubble").setAttribute("cy", String(tripod ? -scale * tripod.tilt_y_deg : 0));
  element("bubble").setAttribute("class", level ? "good" : "bad");
  element("bubble").toggleAttribute("hidden", !tripod);
  element("level").className = level ? "good" : "soft";
  setText("level", tripod ? `${level ? "Level" : "Tilted"}: ${tilt.toFixed(3)}°` : "Not levelled yet");
}

/** @param {Live | null} live */
function showBench(live) {
  const axis = armOf(live?.axes ?? now.run?.axes ?? null);
  const angle = live?.axes[axis];
  const known = typeof angle === "number";
  setText("axis-name", axis ? `Axis: ${axis}` : "Axis");
  setText("angle", known ? `${angle.toFixed(2)}°` : live ? "Not homed yet" : "–");
  element("needle").setAttribute("transform", `rotate(${known ? angle : 0})`);
  element("needle").toggleAttribute("hidden", !known);
  const lights = Object.entries(live?.lights ?? {}).map(([name, on]) => {
    const item = make("li", `${name} is ${on ? "on" : "off"}`);
    item.className = on ? "on" : "";
    return item;
  });
  const ended = now.run && !now.run.active;
  element("lights").replaceChildren(...(ended ? [make("li", now.run?.unsafe ? "Unknown" : "The run has ended")] : lights));
  for (const jog of element("jog").querySelectorAll("button")) jog.disabled = !(known && (live?.paused || live?.prompt));
}

/** @param {Run} run */
function showResults(run) {
  const stages = Object.entries(run.results ?? {});
  const items = stages.flatMap(([stage, results]) =>
    Object.entries(results).map(([name, result]) => {
      const item = make("div");
      const unique = stages.filter(([, others]) => name in others).length === 1;
      item.append(make("dt", (unique && LABELS[name]) || `${stage}.${name}`), make("dd", resultText(result)));
      item.title = result.u ? "± is the expanded uncertainty, k = 2" : "";
      return item;
    }),
  );
  if (element("results").childElementCount !== items.length || element("results").dataset.id !== run.id) {
    element("results").replaceChildren(...items);
    element("results").dataset.id = run.id;
  }
  element("report").hidden = !run.report;
  element("report").setAttribute("href", address("report", { id: run.id }));
}

/**
 * @param {Run} run
 * @param {Live | null} live
 */
function activityText(run, live) {
  if (run.unsafe) return "THE BENCH MAY NOT BE SAFE. Cut the power to the motors and the lamp.";
  if (live) return `${live.points} of ${live.planned} points · ${durationText(live.left_s)} left · ${live.activity}`;
  return [run.reason, ...(run.warnings ?? [])].filter(Boolean).join(" · ");
}

/** @param {{run: Run | null, live: Live | null, rows: string, from_start: boolean, log: string}} event */
function show(event) {
  const { run } = event;
  const live = run?.active ? event.live : null;
  const asked = now.live?.prompt;
  now = { run, live };
  element("idle").hidden = Boolean(run);
  element("run").hidden = !run;
  button("stop").disabled = !run?.active;
  if (!run) return;

  setText("title", instrumentText(run));
  setText("status", live?.paused ? "paused" : run.accepted === false ? "limit failed" : run.status);
  const halted = live?.paused || run.status === "interrupted";
  element("status").className = `badge ${run.status === "failed" || run.accepted === false ? "bad" : halted ? "" : "good"}`;
  element("simulated").hidden = !run.simulated;
  element("pause").hidden = !live;
  setText("pause", live?.paused ? "Continue" : "Pause");
  if (live || run.status === "complete") element("progress").setAttribute("value", String(live?.fraction ?? 1));
  element("progress").hidden = !live && run.status !== "complete";
  setText("activity", activityText(run, live));
  element("activity").className = run.unsafe || run.status === "failed" ? "bad" : "soft";

  element("prompt").hidden = !live?.prompt;
  setText("request", live?.prompt ?? "");
  if (live?.prompt && live.prompt !== asked) element("answer").focus();
  const waiting = live?.countdown_s ?? 0;
  const dark = !Object.values(live?.lights ?? {}).includes(true);
  element("countdown").hidden = waiting <= 0;
  setText("countdown", `${dark && live?.points === 0 ? "Leave the room: measuring starts" : "Going on"} in ${durationText(waiting)}`);

  showLevel(live?.devices ?? run.devices ?? {});
  showBench(live);
  showResults(run);
  addRows(run, event.rows, event.from_start);
  const log = event.log
    .replace(/^\S{10}T(\S{8})\S* (?:info +)?/gm, "$1  ")
    .replace(/, then press Enter\.$| Type c and Enter to continue\.$/gm, ""); // those are for a terminal
  if (element("log").textContent !== log) {
    setText("log", log);
    element("log").scrollTop = element("log").scrollHeight;
  }
}

/**
 * Follows the active run, or else this one.
 * @param {string} id
 * @param {() => void} onActive called when a run is first seen going on
 */
export function follow(id, onActive) {
  stream?.close();
  // A browser keeps only six connections to a server. If tabs out of sight held them all, Stop would wait.
  document.onvisibilitychange = () => follow(now.run?.id ?? id, onActive);
  if (document.hidden) return;
  stream = new EventSource(address("events", { id }));
  stream.onerror = () => alertWith(LOST);
  stream.onmessage = (message) => {
    if (element("alert").textContent === LOST) alertWith("");
    const before = now.run?.active && now.run.id;
    show(JSON.parse(message.data));
    if (now.run) sessionStorage.setItem("run", now.run.id);
    if (now.run?.active && now.run.id !== before) onActive();
  };
}

/**
 * @param {string} verb
 * @param {object} [more]
 */
const control = (verb, more = {}) => attempt(() => request(verb, { id: now.run?.id, ...more }));

element("stop").addEventListener("click", () => control("stop"));
element("answer").addEventListener("click", () => control("answer"));
element("pause").addEventListener("click", () => control(now.live?.paused ? "continue" : "pause"));
for (const jog of element("jog").querySelectorAll("button")) {
  jog.addEventListener("click", () => control("jog", { axis: armOf(now.live?.axes ?? null), by: jog.dataset.by }));
}
