// The rows of a run, gathered from the events.

/**
 * @typedef {{sensor: string, against: string | null, apart_by?: string[], steps?: number[]}} PlannedPlot
 * @typedef {{plots: PlannedPlot[] | null, units: Record<string, string> | null, spectrometers: string[] | null,
 *   views: {stage: string, plugin: string, settings: Record<string, any>}[]}} Layout
 * @typedef {{point: number, time_s: number, step: number, tag: string, kind: string, chance: number,
 *   values: Record<string, number>, requested: Record<string, number>}} Row
 */

const MOST_ROWS_OF_A_TAG = 3000;

export class Readings {
  /** @type {Row[]} In the order measured. Of a long run, a random sample. */
  rows = [];
  /** @type {Record<string, {value: number, tag: string, overloaded: boolean}>} By axis or sensor. */
  latest = {};
  /** @type {string[]} */
  #header = [];
  /** @type {Map<string, {count: number, share: number}>} By tag, so that the few darks of a long run are all kept. */
  #kept = new Map();

  /**
   * @param {import("./api.js").Run} run
   * @param {Layout} layout
   */
  constructor(run, layout) {
    this.columns = { ...run.axes, ...run.sensors };
    this.axes = Object.keys(run.axes ?? {});
    this.sensors = Object.keys(run.sensors ?? {});
    this.spectrometers = layout.spectrometers ?? [];
    /** @type {PlannedPlot[]} */
    this.plots = layout.plots ?? this.sensors.map((sensor) => ({ sensor, against: null }));
    // Older runs have their units only in the names of their columns.
    this.units = Object.fromEntries(
      Object.entries(this.columns).map(([name, column]) => [name, layout.units?.[column] ?? column.slice(name.length + 1)]),
    );
  }

  /** @param {string} text new lines of readings.csv */
  add(text) {
    const lines = text.split("\n").slice(0, -1).map((line) => line.split(","));
    if (this.#header.length === 0) this.#header = lines.shift() ?? [];
    for (const cells of lines) this.#keep(this.#parse(Object.fromEntries(this.#header.map((name, i) => [name, cells[i]]))));
  }

  /**
   * @param {Record<string, string>} cells
   * @returns {Row}
   */
  #parse(cells) {
    const { tag } = cells;
    const values = Object.fromEntries(Object.entries(this.columns).map(([name, column]) => [name, parseFloat(cells[column])]));
    const requested = Object.fromEntries(
      this.axes.map((name) => [name, parseFloat(cells[`${name}_set${this.columns[name].slice(name.length)}`])]),
    );
    for (const [name, value] of Object.entries(values)) {
      const flag = cells.flags?.split(" ").find((word) => word.startsWith(`${name}:`));
      if (flag || !Number.isNaN(value)) this.latest[name] = { value, tag, overloaded: Boolean(flag?.includes("overload")) };
    }
    const kind = cells.kind ?? (tag === "dark" || tag === "reference" ? tag : "signal");
    const [point, time_s, step] = [cells.point, cells.time_s, cells.step].map(parseFloat);
    return { point, time_s, step, tag, kind, values, requested, chance: Math.random() };
  }

  /** @param {Row} row */
  #keep(row) {
    const kept = this.#kept.get(row.tag) ?? { count: 0, share: 1 };
    this.#kept.set(row.tag, kept);
    if (row.chance >= kept.share) return;
    this.rows.push(row);
    if (++kept.count <= MOST_ROWS_OF_A_TAG) return;
    kept.share /= 2;
    this.rows = this.rows.filter(({ tag, chance }) => tag !== row.tag || chance < kept.share);
    kept.count = this.rows.filter(({ tag }) => tag === row.tag).length;
  }
}
