// The data that the Go package of this folder writes, and helpers for both pages.

/**
 * @typedef {"quiet" | "active" | "good" | "stop" | "warning" | "error"} Tone
 * @typedef {{label: string, tone: Tone}} State
 * @typedef {State & {t: number}} Span a lane's state from a time on
 * @typedef {Span & {lane: number, subject: string, reason: string}} Entry
 * @typedef {{name: string, label: string, min: number, max: number}} Limits
 * @typedef {{unit: string, bottom: number, top: number, windows: Limits[]}} Series
 * @typedef {{name: string, lane: number, series: Series[]}} Row
 * @typedef {{base: number, unit: number, low: string, high?: string}} PackedCurve
 * @typedef {{from: number, step: number, curves: PackedCurve[]}} PackedTrace
 * @typedef {{low: Float32Array, high: Float32Array}} Curve
 * @typedef {{from: number, to: number, step: number, curves: Curve[]}} Trace
 */

/**
 * @param {PackedTrace} packed
 * @returns {Trace}
 */
function unpack({ from, step, curves }) {
  /** @type {(curve: PackedCurve, text: string) => Float32Array} */
  const values = ({ base, unit }, text) => {
    const bytes = atob(text);
    return new Float32Array(bytes.length / 2).map((_, i) => {
      const code = bytes.charCodeAt(2 * i) | (bytes.charCodeAt(2 * i + 1) << 8);
      return code === 0 ? NaN : code === 1 ? -Infinity : code === 65535 ? Infinity : base + (code - 2) * unit;
    });
  };
  const unpacked = curves.map((curve) => {
    const low = values(curve, curve.low);
    return { low, high: curve.high ? values(curve, curve.high) : low };
  });
  return { from, to: from + step * (unpacked[0]?.low.length ?? 0), step, curves: unpacked };
}

/**
 * The extremes of one series in each of n columns. Both are NaN where there are no samples, and the low
 * one alone where some are missing. A later trace replaces an earlier one in the columns that it fills.
 * @param {Trace[]} traces
 * @param {number} series
 * @param {number} from
 * @param {number} width of a column, in seconds
 * @param {number} n
 * @returns {Curve}
 */
function envelope(traces, series, from, width, n) {
  const low = new Float32Array(n), high = new Float32Array(n), used = new Uint8Array(n);
  const slack = 1e-6;
  for (const trace of traces) {
    const start = (trace.from - from) / width, end = (trace.to - from) / width, pitch = trace.step / width;
    if (end <= 0 || start >= n) continue;
    used.fill(0, Math.max(0, Math.ceil(start - slack)), Math.floor(end + slack));
    const curve = trace.curves[series], last = Math.min(curve.low.length, (n - start) / pitch);
    for (let i = Math.max(0, Math.floor(-start / pitch)); i < last; i++) {
      const left = start + i * pitch, right = Math.min(n, left + pitch - slack);
      for (let x = Math.max(0, Math.floor(left + slack / 2)); x < right; x++) {
        low[x] = used[x] ? Math.min(low[x], curve.low[i]) : curve.low[i];
        if (!used[x] || Number.isNaN(high[x]) || curve.high[i] > high[x]) high[x] = curve.high[i];
        used[x] = 1;
      }
    }
  }
  used.forEach((is, x) => is || (low[x] = high[x] = NaN));
  return { low, high };
}

/**
 * The place of the last span that begins at or before a time, or -1.
 * @param {Span[]} spans
 * @param {number} t
 */
function spanAt(spans, t) {
  let before = -1;
  for (let after = spans.length; after - before > 1; ) {
    const middle = (before + after) >> 1;
    if (spans[middle].t <= t) before = middle;
    else after = middle;
  }
  return before;
}

/**
 * @param {number} value
 * @param {string} unit
 */
function measured(value, unit) {
  if (Number.isNaN(value)) return "missing";
  if (!Number.isFinite(value)) return "over range";
  return `${value.toFixed(Math.abs(value) < 99.95 ? 1 : 0)} ${unit}`.trim();
}

/**
 * Makes an element. Text stays text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {string} [name] for a label that does not say enough
 */
function button(label, action, name) {
  const element = make("button", "", label);
  element.type = "button";
  if (name) element.title = element.ariaLabel = name;
  element.addEventListener("click", action);
  return element;
}

/**
 * Finds an element that must be there.
 * @template {Element} Type
 * @param {string} selector
 * @param {new () => Type} type
 * @param {ParentNode} within
 */
function need(selector, type, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page lacks ${selector}`);
  return element;
}
