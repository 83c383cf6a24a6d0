// The cards of the bench: only those of the sensors, axes, lights and level that it has.
import { element, make, quantityText, setText, shownUnit } from "./api.js";

/**
 * @typedef {import("./live.js").Live} Live
 * @typedef {import("./readings.js").Readings} Readings
 */

const chooser = /** @type {HTMLSelectElement} */ (element("jog-axis"));
const jogs = [...element("jog").querySelectorAll("button")];

const sweptAxis = (/** @type {Readings} */ { plots }) => plots.find(({ against }) => against)?.against ?? "";

/**
 * @param {number} value
 * @param {string} unit
 */
const positionText = (value, unit) => (unit === "deg" ? `${value.toFixed(2)}°` : quantityText(value, unit));

/**
 * @param {string} id of a list
 * @param {{name: string, text: string, note: string}[]} items
 */
function showNumbers(id, items) {
  element(`${id}-card`).hidden = items.length === 0;
  const state = JSON.stringify(items);
  if (element(id).dataset.state === state) return;
  element(id).dataset.state = state;
  element(id).replaceChildren(...items.map(({ name, text, note }) => {
    const item = make("div");
    item.dataset.name = name;
    item.append(make("dt", note ? `${name} · ${note}` : name), make("dd", text));
    return item;
  }));
}

/**
 * @param {Readings} readings
 * @param {Live | null} live
 * @param {Live["sensors"]} probed the last that waits and watches have read
 */
function showSensors({ sensors, axes, latest, units, spectrometers }, live, probed = {}) {
  const names = new Set([...sensors, ...Object.keys(probed).filter((name) => !axes.includes(name))]);
  showNumbers("sensors", [...names].map((name) => {
    const fresh = live?.sensors?.[name] ?? (name in latest ? undefined : probed[name]);
    if (fresh) return { name, text: quantityText(fresh.value ?? NaN, fresh.unit), note: "" };
    const { value = NaN, tag = "", overloaded = false } = latest[name] ?? {};
    const note = [spectrometers.includes(name) && "mean", tag === "dark" && tag].filter(Boolean).join(", ");
    return { name, text: overloaded ? "Overloaded" : quantityText(value, units[name]), note };
  }));
}

/**
 * @param {string} name
 * @param {Readings} readings
 * @param {Live | null} live
 */
function axisNow(name, { latest, units }, live) {
  const isLive = live !== null && name in live.axes;
  const position = (isLive ? live.axes[name] : latest[name]?.value) ?? NaN;
  const move = live?.moving?.[name];
  const unknown = isLive && !move ? "Unknown" : "–";
  const text = Number.isNaN(position) ? unknown : (move?.reckoned ? "≈ " : "") + positionText(position, units[name]);
  return { name, position, text, note: move ? `to ${positionText(move.to, units[name])}` : live ? "" : "at the last point" };
}

/**
 * @param {Readings} readings
 * @param {Live | null} live
 */
function showAxes(readings, live) {
  const main = sweptAxis(readings);
  const dial = readings.units[main] === "deg" ? axisNow(main, readings, live) : undefined;
  element("dial-card").hidden = !dial;
  if (dial) {
    setText("axis-name", dial.note ? `${main} · ${dial.note}` : main);
    setText("angle", dial.text);
    element("needle").setAttribute("transform", `rotate(${dial.position || 0})`);
    element("needle").toggleAttribute("hidden", Number.isNaN(dial.position));
  }
  const others = (live ? Object.keys(live.axes) : readings.axes).filter((name) => name !== dial?.name).map((name) => axisNow(name, readings, live));
  showNumbers("axes", others.filter(({ position }) => live || !Number.isNaN(position)).map((axis) => (live ? axis : { ...axis, note: "" })));
}

/**
 * @param {Readings} readings
 * @param {Live | null} live
 */
function showJog(readings, live) {
  const axes = Object.keys(live?.axes ?? {});
  element("jog-card").hidden = axes.length === 0;
  if (axes.length === 0) return;
  if (String([...chooser.options].map(({ value }) => value)) !== String(axes))
    chooser.replaceChildren(...axes.map((name) => new Option(name, name, false, name === sweptAxis(readings))));
  chooser.hidden = axes.length === 1;
  const unit = readings.units[chooser.value];
  setText("jog-name", `Jog (${unit === "deg" ? "°" : shownUnit(unit).name})`);
  const free = typeof live?.axes[chooser.value] === "number" && Boolean(live.paused || live.prompt);
  for (const jog of jogs) jog.disabled = !free;
}

/** @param {Record<string, Record<string, any>>} devices */
function showLevel(devices) {
  const facts = Object.values(devices).find((own) => "tolerance_deg" in own && "tilt_x_deg" in own);
  element("level-card").hidden = !facts;
  if (!facts) return;
  const tilt = Math.hypot(facts.tilt_x_deg, facts.tilt_y_deg);
  const level = tilt <= facts.tolerance_deg;
  // The bubble stays inside the inner ring for as long as the tilt is within the tolerance.
  const scale = Math.min(18 / facts.tolerance_deg, 37 / tilt);
  element("bubble").setAttribute("cx", String(scale * facts.tilt_x_deg));
  element("bubble").setAttribute("cy", String(-scale * facts.tilt_y_deg));
  element("bubble").setAttribute("class", level ? "good" : "bad");
  element("level").className = level ? "good" : "soft";
  setText("level", `${level ? "Level" : "Tilted"}: ${tilt.toFixed(3)}°`);
}

/** @param {Record<string, boolean>} lights */
function showLights(lights) {
  element("lights-card").hidden = Object.keys(lights).length === 0;
  element("lights").replaceChildren(...Object.entries(lights).map(([name, on]) => {
    const item = make("li", `${name} is ${on ? "on" : "off"}`);
    item.className = on ? "on" : "";
    return item;
  }));
}

/**
 * @param {import("./api.js").Run} run
 * @param {Readings} readings
 * @param {Live | null} live
 * @param {Live["sensors"]} probed
 */
export function showBench(run, readings, live, probed) {
  showSensors(readings, live, probed);
  showAxes(readings, live);
  showJog(readings, live);
  showLevel(live?.devices ?? run.devices ?? {});
  showLights(live?.lights ?? {});
}

/** @param {(axis: string, by: string) => void} jog */
export function onJog(jog) {
  for (const each of jogs) each.addEventListener("click", () => jog(chooser.value, each.dataset.by ?? ""));
}
