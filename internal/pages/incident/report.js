// The incident report: its timeline, and the waveforms.

/**
 * @typedef {{times?: number[], states?: number[], dips?: number[]}} PackedLane
 * @typedef {{from: number, to: number, charts: {rows: Row[], traces: PackedTrace[]}[], states: State[], lanes: PackedLane[]}} ReportData
 * @typedef {{at: number, rows: Row[], trace: PackedTrace}} Wave
 */

/** @type {ReportData} */
const report = JSON.parse(need("#data", HTMLScriptElement).text);
const chooser = document.querySelector("select");
/** @type {Timeline | undefined} */
let chart;

/** @param {number} signal */
function showSignal(signal) {
  const { rows, traces } = report.charts[signal], view = chart?.view ?? null;
  chart?.destroy();
  chart = new Timeline(need("#timeline", HTMLElement), rows, { height: 52 });
  for (const { lane } of rows) {
    const { times = [], states = [], dips = [] } = report.lanes[lane];
    chart.lanes.set(lane, times.map((t, i) => ({ t, ...report.states[states[i]] })));
    chart.dips.set(lane, dips);
  }
  chart.traces = traces.map(unpack);
  [chart.from, chart.to] = [report.from, report.to];
  chart.show(view);
  if (chooser) chooser.selectedIndex = signal;
}

/** @param {HTMLDetailsElement} details */
function showWave(details) {
  /** @type {Wave} */
  const { at, rows, trace } = JSON.parse(need("script", HTMLScriptElement, details).text), samples = unpack(trace);
  const wave = new Timeline(need("div", HTMLElement, details), rows, { height: rows.length > 2 || !rows[0].series[0].unit ? 48 : 96 });
  [wave.traces, wave.marks, wave.from, wave.to] = [[samples], [at], samples.from, samples.to];
  wave.show(details.clientWidth < 500 ? [at - 0.3, at + 0.1] : null); // a phone has no room for every period
}

const jumps = [...document.querySelectorAll("button")];
showSignal(Number(jumps[0]?.dataset.signal ?? 0));
chooser?.addEventListener("change", () => showSignal(chooser.selectedIndex));

for (const jump of jumps) {
  jump.title = "Show in the timeline";
  jump.addEventListener("click", () => {
    const at = Number(jump.dataset.at);
    showSignal(Number(jump.dataset.signal));
    chart?.show("short" in jump.dataset ? [at - 0.5, at + 0.5] : [at - 6, at + 2]);
    need("#timeline button", HTMLElement).focus({ preventScroll: true });
    need("#chart", HTMLElement).scrollIntoView();
  });
}

const openWaves = 12;
document.querySelectorAll("details").forEach((details, i) => {
  details.addEventListener("toggle", () => showWave(details), { once: true });
  details.open = i < openWaves;
});
