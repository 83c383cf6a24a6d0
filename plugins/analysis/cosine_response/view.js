// The console's first look at the cosine response: each point less the last dark, over the monitor if there is
// one, and over the last reading at 0 degrees. The report has the real analysis.

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {{tag: string, kind: string, values: Record<string, number>}} Row
 * @typedef {{rows: Row[], plots: {sensor: string, against: string | null}[], units: Record<string, string>}} Readings
 */

const LAST_ERROR_DEG = 85.5;
const ANGLES = Array.from({ length: 91 }, (_, i) => 2 * i - 90);

/** @param {number} degrees */
const cos = (degrees) => Math.cos((degrees * Math.PI) / 180);

/**
 * @param {Row[]} rows
 * @param {string} axis
 * @param {string} sensor
 * @param {Record<string, any>} settings
 * @returns {Point[]}
 */
function responseOf(rows, axis, sensor, { monitor, tag }) {
  const points = [];
  let [dark, monitorDark, normal] = [0, 0, NaN];
  for (const row of rows) {
    const { [axis]: x, [sensor]: value, [monitor]: watched } = row.values;
    if (row.kind === "dark") {
      if (Number.isFinite(value)) dark = value;
      if (Number.isFinite(watched)) monitorDark = watched;
      continue;
    }
    const signal = (value - dark) / (monitor ? watched - monitorDark : 1);
    if (!Number.isFinite(signal + x)) continue;
    const counts = row.kind === "signal" && row.tag === tag;
    if (Math.abs(x) < 0.5 && (counts || row.kind === "reference")) normal = signal;
    if (counts) points.push({ x, signal, normal });
  }
  // Until the arm has been at 0, the point nearest to it stands in.
  const nearest = points.reduce((a, b) => (Math.abs(b.x) < Math.abs(a.x) ? b : a), points[0]);
  const fallback = normal || nearest?.signal / cos(nearest?.x);
  return points.map((point) => ({ x: point.x, y: point.signal / (point.normal || fallback) }));
}

/**
 * @param {Readings} readings
 * @param {Record<string, any>} settings
 */
export default function view({ rows, plots, units }, settings) {
  const angular = plots.filter(({ against }) => against && units[against] === "deg");
  const axis = settings.axis ?? ("arm" in units ? "arm" : angular[0]?.against);
  if (!axis) return [];
  const swept = new Set(angular.map(({ sensor }) => sensor).filter((sensor) => sensor !== settings.monitor));
  const sensors = [settings.sensor ?? [...swept]].flat();
  const signals = rows.filter(({ kind }) => kind === "signal");
  const tag = settings.tag ?? (signals.some((row) => row.tag === "sweep") ? "sweep" : signals.at(-1)?.tag);

  const responses = sensors.map((label) => ({ label, points: responseOf(rows, axis, label, { ...settings, tag }) }));
  const errors = responses.map(({ label, points }) => ({
    label,
    points: points.filter(({ x }) => Math.abs(x) <= LAST_ERROR_DEG).map(({ x, y }) => ({ x, y: 100 * (y / cos(x) - 1) })),
  }));
  const ideal = (/** @type {(x: number) => number} */ of) => ({
    label: "Ideal",
    style: "guide",
    points: ANGLES.map((x) => ({ x, y: of(x) })),
  });
  const x = { label: "Angle of incidence (deg)", min: -90, max: 90, step: 30 };
  return [
    { id: "response", title: "Measured and ideal response", x, y: { label: "Response", min: 0, max: 1.2 },
      series: [...responses, ideal(cos)] },
    { id: "error", title: "Cosine error (provisional, to 85°)", x, y: { label: "Cosine error (%)", min: -2, max: 2 },
      series: [...errors, ideal(() => 0)] },
  ];
}
