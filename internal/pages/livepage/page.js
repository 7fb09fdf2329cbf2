// The live page: asks for frames and shows them, or says that it has none.

/**
 * @typedef {{name: string, stop: boolean, next?: number[]}} Aspect
 * @typedef {{edition: string, signal: string, index: number, rows: Row[], lanes: number[], aspects: Aspect[]}} Setup
 * @typedef {State & {lit: boolean, note: string, gauges: {text: string, share: number}[]}} ChamberFrame
 * @typedef {State & {words: string, packets?: string[], hash: string, reason: string, silent: boolean}} BaliseFrame
 * @typedef {{aspect: string, proved: boolean, reason: string, commanded: string, possible?: string[], last: string, barred: boolean, chambers: ChamberFrame[]}} SignalFrame
 * @typedef {State & {speed: string, says: string, drawing: string}} TrainFrame
 * @typedef {object} Frame
 * @property {string} edition
 * @property {number} t
 * @property {number} age
 * @property {string[]} [problems]
 * @property {State[]} signals
 * @property {State[]} inputs
 * @property {SignalFrame} signal
 * @property {BaliseFrame[]} balises
 * @property {TwinFrame} [twin]
 * @property {TrainFrame} [train]
 * @property {PackedTrace[]} [traces]
 * @property {number} nextStep
 * @property {Entry[]} [events]
 * @property {number} nextEvent
 * @property {boolean} missed
 */

const pauseMs = 80, retryMs = 1000, drawMs = 150, staleMs = 1500;
const shownSeconds = 30, keptSeconds = 300, keptEvents = 300;
const legibleScale = 0.62;

/** @type {State} */
const unknown = { label: "unknown", tone: "quiet" };

/**
 * Leaves equal text alone, so that it can be selected and is not read out again.
 * @param {Element | null} element
 * @param {string} text
 */
function say(element, text) {
  if (element && element.textContent !== text) element.textContent = text;
}

/**
 * @param {Element | null} badge
 * @param {State} state
 */
function label(badge, { label, tone } = unknown) {
  say(badge, label);
  mark(badge, `badge ${tone}`);
}

/**
 * @param {Element | null} element
 * @param {string} classes
 */
function mark(element, classes) {
  if (element?.getAttribute("class") !== classes) element?.setAttribute("class", classes);
}

/** @param {ChamberFrame[]} [chambers] */
function showChambers(chambers) {
  const lamps = document.querySelectorAll(".mast .lamp");
  document.querySelectorAll(".chamber").forEach((row, i) => {
    const chamber = chambers?.[i];
    const shape = chamber?.label === "FAULTY" ? "faulty" : chamber?.label === "FLASH" ? "flash" : "on";
    mark(lamps[i], `lamp ${shape}${chamber?.lit ? "" : " unlit"}`);
    label(row.querySelector(".badge"), chamber);
    row.querySelectorAll(".gauge").forEach((gauge, j) => {
      const { text, share } = chamber?.gauges[j] ?? { text: "–", share: -1 }, needle = need(".needle", SVGElement, gauge);
      say(gauge.querySelector("b"), text);
      needle.style.visibility = share < 0 ? "hidden" : "";
      for (const end of ["x1", "x2"]) needle.setAttribute(end, `${100 * share}%`);
    });
  });
  if (lamps.length > 0) say(document.querySelector("#notes"), (chambers ?? []).map((c) => c.note).filter(Boolean).join("\n"));
}

/**
 * Scrolls a wide automaton, but not the page, to one of its states.
 * @param {Element} state
 */
function reveal(state) {
  const scroller = need("#aspect .scroll", HTMLElement), box = scroller.getBoundingClientRect(), { left, right } = state.getBoundingClientRect();
  if (left < box.left || right > box.right) scroller.scrollLeft += (left + right - box.left - box.right) / 2;
}

/**
 * @param {Setup} setup
 * @param {Frame} [frame]
 */
function showAspect({ index, aspects }, frame) {
  const signal = frame?.signal, possible = signal?.possible ?? [];
  label(document.querySelector("#verdict"), frame?.signals[index]);
  say(document.querySelector("#reason"), signal?.reason ?? "");
  say(document.querySelector("#possible"), !signal ? "–" : possible.length > 1 && possible.length === aspects.length ? "any" : possible.join(", ") || "none");
  const memory = [signal?.last && `at ${signal.last}`, signal?.barred && `waiting for ${aspects.find((a) => a.stop)?.name}`];
  say(document.querySelector("#memory"), signal ? memory.filter(Boolean).join(", ") || "no aspect proved yet" : "–");
  for (const state of document.querySelectorAll(".automaton .state")) {
    const { name } = aspects[Number(state.getAttribute("data-aspect"))];
    if (name === signal?.last && !state.classList.contains("current")) reveal(state);
    state.classList.toggle("current", name === signal?.last);
    state.classList.toggle("possible", possible.includes(name));
  }
  say(document.querySelector("#commanded"), signal ? signal.commanded || "nothing" : "–");
  const states = frame ? [...frame.signals, ...frame.inputs] : [];
  document.querySelectorAll("nav .badge").forEach((badge, i) => label(badge, states[i]));
}

/**
 * Keeps each number on one line with its unit.
 * @param {string} words
 */
function unbroken(words) {
  return words.replace(/(\d) /g, "$1\u00a0");
}

/** @param {BaliseFrame[]} [balises] */
function showBalises(balises) {
  for (const card of document.querySelectorAll("[data-balise]")) {
    const balise = balises?.[Number(card.getAttribute("data-balise"))];
    label(card.querySelector(".badge"), balise?.silent ? { label: "silent", tone: "error" } : balise);
    say(card.querySelector(".words"), balise?.silent ? "not sent: the balise is left to its default telegram" : unbroken(balise?.words ?? "–"));
    say(card.querySelector(".packets"), balise?.packets?.join("\n") ?? "");
    say(card.querySelector(".reason"), balise?.reason ?? "");
    say(card.querySelector(".hash"), balise?.hash ?? "");
  }
}

/** @param {TrainFrame} [train] */
function showTrain(train) {
  label(document.querySelector("#cab .badge"), train);
  say(document.querySelector("#cab b"), train?.speed ?? "");
  say(document.querySelector("#cab > :last-child"), train?.says ?? "");
  if (train) need("#train .scroll", HTMLElement).innerHTML = train.drawing; // in which the server has escaped every name
}

/**
 * A line of the events or of the journal.
 * @param {string} time
 * @param {State & {subject: string, reason: string}} entry
 */
function line(time, { subject, label, tone, reason }) {
  return make("li", "", make("span", "time", time), make("span", "", subject, " ", make("span", `badge ${tone}`, label), " ", make("span", "muted", reason)));
}

class LivePage {
  nextStep = 0;
  nextEvent = 0;
  drawnAt = 0;
  /** When the state that is shown was true, on this computer's two clocks. */
  trueAt = performance.now();
  wallTime = Date.now();

  /** @param {Setup} setup */
  constructor(setup) {
    this.setup = setup;
    this.events = need("#events", HTMLElement);
    this.timeline = new Timeline(need("#timeline", HTMLElement), setup.rows, { height: 32, follow: shownSeconds });
    this.controls = document.querySelector("#controls") ? new Controls(setup) : null;
    const every = need("#every", HTMLInputElement), filter = () => this.events.classList.toggle("every", every.checked);
    every.addEventListener("change", filter);
    filter();
    const automaton = need(".automaton", SVGSVGElement);
    automaton.style.minWidth = `${legibleScale * automaton.viewBox.baseVal.width}px`;
    this.show();
    setInterval(() => this.watch(), 200);
    document.addEventListener("visibilitychange", () => this.watch());
  }

  async run() {
    for (;;) {
      const pause = await this.ask().then(() => pauseMs, () => retryMs);
      await new Promise((resume) => setTimeout(resume, document.hidden ? retryMs : pause));
    }
  }

  async ask() {
    const asked = performance.now();
    const query = new URLSearchParams({ signal: this.setup.signal, step: `${this.nextStep}`, event: `${this.nextEvent}` });
    /** @type {Frame} */
    const frame = await (await request(`page/frame?${query}`)).json();
    if (frame.edition !== this.setup.edition) {
      location.reload();
      throw new Error("the encoder has been restarted, or has a new configuration");
    }
    this.remember(frame);
    this.trueAt = asked - 1000 * frame.age;
    this.wallTime = Date.now() - (performance.now() - this.trueAt);
    if (this.fresh()) this.show(frame);
  }

  // Only the wall clock runs while a computer sleeps, and only the other one cannot be set.
  fresh() {
    return Math.max(performance.now() - this.trueAt, Date.now() - this.wallTime) < staleMs;
  }

  watch() {
    if (this.fresh()) return;
    this.show();
    label(document.querySelector("#link"), { label: "no updates", tone: "error" });
    this.alarm(`No updates since ${new Date(this.wallTime).toLocaleTimeString()}. The lamps, the aspect and the telegrams are unknown.`);
  }

  /** @param {string} text */
  alarm(text) {
    const alarm = need("#alarm", HTMLElement);
    say(alarm, text);
    alarm.hidden = !text;
  }

  /** @param {Frame} [frame] without one, no state is shown */
  show(frame) {
    document.body.classList.toggle("stale", !frame);
    showChambers(frame?.signal.chambers);
    showAspect(this.setup, frame);
    showBalises(frame?.balises);
    showTrain(frame?.train);
    this.controls?.show(frame);
    say(document.querySelector("#clock"), frame ? `${frame.t.toFixed(1)} s` : "");
    if (frame) {
      label(document.querySelector("#link"), { label: "live", tone: "good" });
      this.alarm(frame.problems ? `The unit has a problem: ${frame.problems.join("; ")}.` : "");
    }
  }

  /** @param {Frame} frame */
  remember(frame) {
    const { timeline } = this, { lanes } = timeline, events = frame.events ?? [];
    if (this.nextEvent === 0) lanes.set(this.setup.lanes[this.setup.index], [{ t: 0, label: "fallback", tone: "error" }]); // as every signal begins
    this.nextStep = frame.nextStep;
    this.nextEvent = frame.nextEvent;
    if (frame.missed) {
      lanes.clear();
      if (this.events.firstChild) this.events.prepend(line("", { subject: "", label: "gap", tone: "warning", reason: "this page has missed events" }));
    }
    for (const event of events) {
      lanes.set(event.lane, [...(lanes.get(event.lane) ?? []), event]);
      const item = line(event.t.toFixed(2), event);
      item.classList.toggle("lamp-event", ["ON", "OFF", "FLASH"].includes(event.label));
      this.events.prepend(item);
    }
    while (this.events.childElementCount > keptEvents) this.events.lastChild?.remove();
    // What no event has told of has been as it is since the first of them.
    [...frame.signals, ...frame.inputs, ...frame.signal.chambers, ...frame.balises].forEach(({ label, tone }, i) => {
      const lane = this.setup.lanes[i];
      if (!lanes.has(lane)) lanes.set(lane, [{ t: events[0]?.t ?? frame.t, label, tone }]);
    });

    timeline.to = frame.t;
    timeline.from = Math.max(0, frame.t - keptSeconds);
    timeline.traces = [...timeline.traces.filter((trace) => trace.to > timeline.from), ...(frame.traces ?? []).map(unpack)];
    for (const spans of lanes.values()) spans.splice(0, spanAt(spans, timeline.from));
    if (!document.hidden && performance.now() - this.drawnAt > drawMs) {
      this.drawnAt = performance.now();
      timeline.draw();
    }
  }
}

new LivePage(JSON.parse(need("#setup", HTMLScriptElement).text)).run();
showRecords();
