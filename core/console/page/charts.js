// Draws plots that are given as plain data, each in a card of its own.
import { element, make } from "./api.js";

/**
 * An axis spans at least `min` to `max`, and grows to hold the points.
 * @typedef {{label: string, min?: number, max?: number, step?: number}} Axis
 * @typedef {{label: string, points: {x: number, y: number}[], style?: string}} Series
 * @typedef {{id: string, title: string, x: Axis, y: Axis, series: Series[]}} Plot
 */

const Chart = /** @type {any} */ (window).Chart;
// Okabe and Ito's colours. The dark room has only red, so there the shapes tell the series apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c6d31"];
const SHAPES = ["circle", "triangle", "rect", "rectRot", "crossRot", "cross", "star"];

/** @type {Map<string, {card: HTMLElement, chart: any, plot: Plot}>} */
const shown = new Map();

/** @param {string} name */
const themed = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

/**
 * @param {Series} series
 * @param {number} index
 */
function dataset({ label, points, style = "points" }, index) {
  const darkRoom = document.documentElement.classList.contains("dark-room");
  const colour = style === "guide" ? themed("--soft") : darkRoom ? themed("--ink") : COLOURS[index % COLOURS.length];
  const dot = points.length > 400 ? 1.2 : points.length > 30 ? 2 : 3.5;
  const look = style === "points"
    ? { pointRadius: dot, pointStyle: SHAPES[index % SHAPES.length] }
    : { pointRadius: 0, pointStyle: "line", showLine: true, borderDash: style === "guide" ? [5, 4] : [] };
  return { label, data: points, borderWidth: 1, backgroundColor: colour, borderColor: colour, ...look };
}

/** @param {Axis} axis */
const scale = ({ label, min, max, step }) => ({
  type: "linear",
  suggestedMin: min,
  suggestedMax: max,
  ticks: { stepSize: step, color: themed("--soft"), maxRotation: 0, format: { useGrouping: false } },
  title: { display: true, text: label, color: themed("--soft") },
  grid: { color: themed("--rule"), borderColor: themed("--rule") },
});

/** @param {{card: HTMLElement, chart: any, plot: Plot}} entry */
function paint({ card, chart, plot }) {
  /** @type {HTMLElement} */ (card.firstElementChild).textContent = plot.title;
  chart.canvas.setAttribute("aria-label", `${plot.y.label} against ${plot.x.label}`);
  chart.data.datasets = plot.series.map(dataset);
  chart.options.scales = { x: scale(plot.x), y: scale(plot.y) };
  chart.options.plugins.legend = {
    display: plot.series.length > 1,
    labels: { usePointStyle: true, boxHeight: 7, color: themed("--soft") },
  };
  chart.update();
}

/** @param {Plot} plot */
function newCard(plot) {
  const [card, frame, canvas] = [make("div"), make("div"), make("canvas")];
  [card.className, frame.className, canvas.id] = ["card", "plot", plot.id];
  canvas.setAttribute("role", "img");
  frame.append(canvas);
  card.append(make("h3"), frame);
  element("plots").append(card);
  const options = { animation: false, maintainAspectRatio: false, events: [] };
  return { card, chart: new Chart(canvas, { type: "scatter", options }), plot };
}

/** @param {Plot[]} plots in place of those shown; one that is the same object as before is left alone */
export function drawPlots(plots) {
  if (String([...shown.keys()]) !== String(plots.map(({ id }) => id))) {
    for (const { chart } of shown.values()) chart.destroy();
    shown.clear();
    element("plots").replaceChildren();
  }
  for (const plot of plots) {
    const entry = shown.get(plot.id);
    if (entry?.plot === plot) continue;
    const fresh = { ...(entry ?? newCard(plot)), plot };
    shown.set(plot.id, fresh);
    paint(fresh);
  }
}

export function repaintPlots() {
  shown.forEach(paint);
}
