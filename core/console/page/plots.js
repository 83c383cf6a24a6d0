// What is plotted: the views of the analysis's plugins, the latest spectra, and the readings as the plan has them.
import { address, alertWith, shownUnit } from "./api.js";
import { drawPlots } from "./charts.js";

/**
 * @typedef {import("./charts.js").Plot} Plot
 * @typedef {import("./readings.js").Readings} Readings
 * @typedef {import("./readings.js").Row} Row
 * @typedef {{wavelengths_nm: number[], values: (number | null)[], integration_time_s: number,
 *   saturation?: number | null}} Spectrum
 */

const MOST_SERIES = 8;

/**
 * @param {string} name
 * @param {string} unit
 * @param {number[]} values
 */
function axisFor(name, unit, values) {
  const shown = shownUnit(unit, values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0));
  return { label: shown.name ? `${name} (${shown.name})` : name, size: shown.size };
}

/**
 * The tag, and where the outer axes stood, unless that makes too many series.
 * @param {Row[]} rows
 * @param {string[]} outer
 * @param {Record<string, string>} units
 */
function labelsOf(rows, outer, units) {
  let labels = rows.map(({ tag }) => tag);
  for (const axis of outer) {
    const finer = labels.map((label, i) =>
      rows[i].kind === "signal" && !Number.isNaN(rows[i].requested[axis])
        ? `${label}, ${axis} ${rows[i].requested[axis]} ${shownUnit(units[axis]).name}`
        : label,
    );
    if (new Set(finer).size > MOST_SERIES) break;
    labels = finer;
  }
  return labels;
}

/**
 * @param {Readings} readings
 * @param {import("./readings.js").PlannedPlot} planned
 * @returns {Plot}
 */
function readingsPlot({ rows: all, units }, { sensor, against, apart_by = [], steps }) {
  const rows = all.filter((row) => !Number.isNaN(row.values[sensor]) && (steps?.includes(row.step) ?? true));
  const timeless = rows.length > 1 && rows[0].time_s === rows.at(-1)?.time_s;
  const xs = rows.map((row) => (against ? row.values[against] : timeless ? row.point : row.time_s));
  const ys = rows.map((row) => row.values[sensor]);
  const x = against ? axisFor(against, units[against], xs) : timeless ? axisFor("Point", "1", xs) : axisFor("Time", "s", xs);
  const y = axisFor(sensor, units[sensor], ys);
  const labels = labelsOf(rows, apart_by, units);
  const signalsFirst = [...labels.filter((_, i) => rows[i].kind === "signal"), ...labels];
  const series = [...new Set(signalsFirst)].map((label) => ({
    label,
    points: labels.flatMap((own, i) => (own === label ? [{ x: xs[i] / x.size, y: ys[i] / y.size }] : [])),
  }));
  return { id: `plot-${sensor}-${against ?? ""}`, title: `${sensor} against ${against ?? "time"}`, x, y, series };
}

/**
 * @param {string} name
 * @param {string} unit
 * @param {Spectrum | undefined} spectrum
 * @returns {Plot}
 */
function spectrumPlot(name, unit, spectrum) {
  const values = spectrum?.values.map((value) => value ?? NaN) ?? [];
  const y = axisFor(name, unit, values);
  const points = spectrum?.wavelengths_nm.map((x, i) => ({ x, y: values[i] / y.size })) ?? [];
  const saturated = values.filter((value) => !(value < (spectrum?.saturation ?? Infinity))).length;
  const title = [
    `Latest spectrum of ${name}`,
    spectrum && `${Number(spectrum.integration_time_s.toPrecision(3))} s`,
    saturated && `${saturated} pixels saturated`,
  ].filter(Boolean).join(", ");
  return { id: `spectrum-${name}`, title, x: { label: "Wavelength (nm)" }, y, series: [{ label: name, style: "line", points }] };
}

export class Plots {
  /** @type {((() => Plot[]) | undefined)[]} */
  #views = [];
  /** @type {Plot[]} */
  #ofViews = [];
  /** @type {Plot[]} */
  #ofReadings = [];
  /** @type {Map<string, Plot>} */
  #ofSpectra = new Map();
  #stale = true;

  /**
   * @param {Readings} readings
   * @param {import("./readings.js").Layout} layout
   */
  constructor(readings, layout) {
    this.readings = readings;
    for (const name of readings.spectrometers) this.#ofSpectra.set(name, spectrumPlot(name, readings.units[name], undefined));
    layout.views.forEach(async ({ stage, plugin, settings }, index) => {
      const fail = (/** @type {unknown} */ error) => {
        this.#views[index] = undefined;
        alertWith(`The live view of ${plugin} has failed; the run is not affected. ${error}`);
        return [];
      };
      const module = await import(`./${address("view", { plugin })}`).catch((error) => void fail(error));
      const named = (/** @type {Plot} */ plot) =>
        index === 0 ? plot : { ...plot, id: `${stage}-${plot.id}`, title: `${stage}: ${plot.title}` };
      if (!module) return;
      this.#views[index] = () => {
        try {
          return module.default(readings, settings).map(named);
        } catch (error) {
          return fail(error);
        }
      };
      this.#stale = true;
    });
  }

  /**
   * @param {boolean} newRows
   * @param {Record<string, Spectrum | null>} spectra
   */
  update(newRows, spectra) {
    const { readings } = this;
    if (newRows || this.#stale) {
      this.#ofViews = this.#views.flatMap((view) => view?.() ?? []);
      this.#ofReadings = readings.plots.map((planned) => readingsPlot(readings, planned));
      this.#stale = false;
    }
    for (const [name, spectrum] of Object.entries(spectra)) {
      if (spectrum) this.#ofSpectra.set(name, spectrumPlot(name, readings.units[name], spectrum));
    }
    drawPlots([...this.#ofSpectra.values(), ...this.#ofViews, ...this.#ofReadings]);
  }
}
