// The live plots. They are a first look: each point less the last dark, over the last reading at 0 degrees.
// The report has the real analysis.
import { element } from "./api.js";

/** @typedef {{x: number, y: number}} Point */

const MOST_POINTS = 4000;
const Chart = /** @type {any} */ (window).Chart;

/** @param {number} degrees */
const cos = (degrees) => Math.cos((degrees * Math.PI) / 180);

/**
 * @param {string} id
 * @param {string} label
 * @param {Point[]} ideal
 * @param {object} limits
 */
function chart(id, label, ideal, limits) {
  return new Chart(element(id), {
    type: "scatter",
    data: {
      datasets: [
        { label: "Measured", data: [], pointRadius: 2, borderWidth: 0 },
        { label: "Ideal", data: ideal, showLine: true, pointRadius: 0, borderWidth: 1, borderDash: [5, 4] },
      ],
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      events: [],
      plugins: { legend: { labels: { boxWidth: 18, boxHeight: 2 } } },
      scales: {
        x: { min: -90, max: 90, ticks: { stepSize: 30 }, title: { display: true, text: "Angle of incidence (deg)" } },
        y: { ...limits, title: { display: true, text: label } },
      },
    },
  });
}

const angles = Array.from({ length: 91 }, (_, i) => 2 * i - 90);
const charts = [
  chart("response", "Response", angles.map((x) => ({ x, y: cos(x) })), { min: 0, suggestedMax: 1.2 }),
  chart("error", "Cosine error (%)", angles.map((x) => ({ x, y: 0 })), { suggestedMin: -2, suggestedMax: 2 }),
];

export function paintCurves() {
  const colour = (/** @type {string} */ name) => getComputedStyle(document.documentElement).getPropertyValue(name);
  for (const { data, options } of charts) {
    data.datasets[0].backgroundColor = colour("--accent");
    data.datasets[1].borderColor = data.datasets[1].backgroundColor = colour("--soft");
    options.plugins.legend.labels.color = colour("--soft");
    for (const axis of [options.scales.x, options.scales.y]) {
      axis.ticks.color = axis.title.color = colour("--soft");
      axis.grid.color = axis.grid.borderColor = colour("--rule");
    }
  }
  for (const each of charts) each.update();
}

/** @type {string[]} */
let header = [];
/** @type {{x: number, signal: number, normal: number}[]} */
let points = [];
let dark = 0;
let normal = NaN;

/** @param {Record<string, unknown> | null} devices */
export const armOf = (devices) => ("arm" in (devices ?? {}) ? "arm" : Object.keys(devices ?? {})[0]);

/**
 * @param {import("./api.js").Run} run
 * @param {string} rows new lines of readings.csv
 * @param {boolean} fromStart
 */
export function addRows(run, rows, fromStart) {
  const lines = rows.split("\n").slice(0, -1);
  if (fromStart) [header, points, dark, normal] = [lines.shift()?.split(",") ?? [], [], 0, NaN];
  if (!fromStart && lines.length === 0) return;
  const sensor = run.sensors?.radiometer ?? Object.values(run.sensors ?? {})[0];
  const columns = [header.indexOf(run.axes?.[armOf(run.axes)] ?? ""), header.indexOf(sensor)];
  for (const cells of lines.map((line) => line.split(","))) {
    const [x, value] = columns.map((column) => parseFloat(cells[column]));
    if (Number.isNaN(value)) continue;
    if (cells[2] === "dark") dark = value;
    else if (Math.abs(x) < 0.5) normal = value - dark;
    if (cells[2] === "sweep") points.push({ x, signal: value - dark, normal });
  }
  points = points.slice(-MOST_POINTS);

  // Until the arm has been at 0, the point nearest to it stands in.
  const nearest = points.reduce((a, b) => (Math.abs(b.x) < Math.abs(a.x) ? b : a), points[0]);
  const fallback = normal || nearest?.signal / cos(nearest?.x);
  const response = points.map((p) => ({ x: p.x, y: p.signal / (p.normal || fallback) }));
  charts[0].data.datasets[0].data = response;
  charts[1].data.datasets[0].data = response
    .filter(({ x }) => Math.abs(x) <= 85.5)
    .map(({ x, y }) => ({ x, y: 100 * (y / cos(x) - 1) }));
  for (const each of charts) each.update();
}
