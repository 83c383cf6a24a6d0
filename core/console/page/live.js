// The view of a run as it goes on. All its state comes from the server, so reloading loses nothing.
import { address, alertWith, attempt, button, durationText, element, headlines, instrumentText, make, request, resultText, setText } from "./api.js";
import { onJog, showBench } from "./bench.js";
import { Plots } from "./plots.js";
import { Readings } from "./readings.js";

/**
 * @typedef {import("./api.js").Run} Run
 * @typedef {{activity: string, points: number, planned: number, fraction: number, left_s: number | null,
 *   countdown_s: number | null, paused: boolean, prompt: string, lights: Record<string, boolean>,
 *   axes: Record<string, number | null>, devices: Record<string, Record<string, any>>,
 *   moving?: Record<string, {to: number, reckoned: boolean}>, spectra?: Spectra,
 *   sensors?: Record<string, {value: number | null, unit: string}>}} Live
 * @typedef {Record<string, import("./plots.js").Spectrum | null>} Spectra
 * @typedef {{run: Run | null, campaign: Run | null, live: Live | null, rows: string, from_start: boolean,
 *   log: string, layout?: import("./readings.js").Layout, spectra?: Spectra}} RunEvent
 */

const LOST = "The console cannot be reached, so this page is out of date. A run goes on; `lambert safe BENCH` stops it.";

/** @type {EventSource | undefined} */
let stream;
/** @type {{run: Run | null, live: Live | null}} */
let now = { run: null, live: null };

/** @type {{readings: Readings, plots: Plots, probed: Live["sensors"]} | undefined} */
let measured;

/**
 * @param {Run} run
 * @param {Live | null} live
 * @param {RunEvent} event
 */
function showMeasurements(run, live, { from_start, layout, rows, spectra }) {
  if (from_start) measured = undefined;
  if (layout) {
    const readings = new Readings(run, layout);
    measured = { readings, plots: new Plots(readings, layout), probed: {} };
  }
  element("measurements").hidden = !measured;
  if (!measured) return;
  measured.readings.add(rows);
  measured.probed = { ...measured.probed, ...live?.sensors };
  showBench(run, measured.readings, live, measured.probed);
  measured.plots.update(rows !== "", live?.spectra ?? spectra ?? {});
}

/**
 * @param {Run} run
 * @param {Run | null} campaign
 */
function showCampaign(run, campaign) {
  element("campaign").hidden = !campaign || campaign.id === run.id;
  if (!campaign?.members) return;
  const turn = `instrument ${campaign.members.indexOf(run.id) + 1} of ${campaign.members.length}`;
  setText("campaign-text", `Campaign ${campaign.name}: ${turn}${campaign.active ? "" : `; it is ${campaign.status}`}`);
  element("comparison").hidden = campaign.active || !campaign.report;
  element("comparison").setAttribute("href", address("report", { id: campaign.id }));
}

/** @param {Run} run */
function showResults(run) {
  element("report").hidden = !run.report;
  element("report").setAttribute("href", address("report", { id: run.id }));
  const state = JSON.stringify([run.id, run.results, run.instruments]);
  if (element("results").dataset.state === state) return;
  element("results").dataset.state = state;
  const results = headlines(run).map(({ label, result }) => {
    const item = make("div");
    item.append(make("dt", label), make("dd", resultText(result)));
    item.title = result.u ? "± is the expanded uncertainty, k = 2" : "";
    return item;
  });
  const instruments = Object.entries(run.instruments).map(([instrument, { serial, accepted }]) => {
    const [item, verdict] = [make("div"), make("dd")];
    const href = address("report", { id: run.id, instrument });
    const text = accepted === null ? "Report" : accepted ? "Passed" : "Limit failed";
    verdict.append(Object.assign(make("a", text), { href, target: "_blank", className: accepted === false ? "bad" : "good" }));
    item.append(make("dt", `${instrument} ${serial}`), verdict);
    return item;
  });
  element("results").replaceChildren(...results, ...instruments);
}

/**
 * @param {Run} run
 * @param {Live | null} live
 */
function activityText(run, live) {
  if (run.unsafe) return "THE BENCH MAY NOT BE SAFE. Cut the power to the motors and the lamp.";
  if (live && run.members) return `${live.points} of ${live.planned} instruments · ${live.activity}`;
  if (live) return `${live.points} of ${live.planned} points · ${durationText(live.left_s ?? 0)} left · ${live.activity}`;
  return [run.reason, ...(run.warnings ?? [])].filter(Boolean).join(" · ");
}

/** @param {RunEvent} event */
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
  element("pause").hidden = !live || run.kind === "campaign";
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
  element("countdown").hidden = waiting < 1; // short waits in a loop would make the page jump
  setText("countdown", `${dark && live?.points === 0 ? "Leave the room: measuring starts" : "Going on"} in ${durationText(waiting)}`);

  showCampaign(run, event.campaign);
  showResults(run);
  showMeasurements(run, live, event);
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
    /** @type {RunEvent} */
    const event = JSON.parse(message.data);
    if (event.run) sessionStorage.setItem("run", event.run.id);
    if (event.run?.active && event.run.id !== before) onActive(); // first, since a hidden log cannot be scrolled
    show(event);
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
onJog((axis, by) => control("jog", { axis, by }));
