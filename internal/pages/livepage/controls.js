// The emulator's controls. The page has them only when the emulator is its source.

/**
 * @typedef {object} Order
 * @property {string} [signal]
 * @property {string} [show]
 * @property {string} [luminosity]
 * @property {boolean} [disconnect]
 * @property {string} [input]
 * @property {string} [position]
 * @property {string} [fault]
 * @property {string} [chamber]
 * @property {string} [channel]
 * @property {number} [value]
 * @property {boolean} [clear]
 * @property {string} [train]
 * @property {boolean} [careless]
 * @typedef {{shows: number, night: boolean, positions?: string[], faults?: Order[]}} TwinFrame
 */

/**
 * Fails unless the server agrees within a few seconds.
 * @param {string} path
 * @param {RequestInit} [options]
 */
async function request(path, options) {
  // An address that holds the token cannot be fetched, but the browser remembers the token.
  const response = await fetch(new URL(path, location.origin + location.pathname), { ...options, signal: AbortSignal.timeout(5000) });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

/**
 * The aspects by which the automaton gets from one to another, without the first. With no way, it is one step.
 * @param {Aspect[]} aspects
 * @param {number} from negative if it waits for a stop aspect
 * @param {number} to
 */
function way(aspects, from, to) {
  const stops = aspects.flatMap((aspect, i) => (aspect.stop ? [i] : []));
  /** @type {Map<number, number[]>} */
  const ways = new Map([[from, []]]);
  for (const [at, steps] of ways) {
    for (const next of [...(aspects[at]?.next ?? []), ...stops]) if (!ways.has(next)) ways.set(next, [...steps, next]);
  }
  return from === to ? [to] : (ways.get(to) ?? [to]);
}

class Controls {
  /** @type {number[]} the aspect that has been set and awaits its proof, and those to follow */
  steps = [];
  /** @type {Frame | undefined} */
  frame;
  listed = "";
  /** @type {Promise<string>} the last order's refusal, once it is answered */
  answered = Promise.resolve("");

  /** @param {Setup} setup */
  constructor(setup) {
    this.setup = setup;
    this.root = need("#controls", HTMLFieldSetElement);
    this.aspects = [...this.root.querySelectorAll("[data-show]")];
    this.aspects.forEach((button, i) => button.addEventListener("click", () => this.choose(i)));
    this.night = this.root.querySelector("#night");
    this.night?.addEventListener("click", () => this.order({ luminosity: this.frame?.twin?.night ? "day" : "night" }));
    this.root.querySelector("#disconnect")?.addEventListener("click", () => this.order({ disconnect: true }));
    this.inputs = [...this.root.querySelectorAll(".input")].map((input) => [...input.querySelectorAll("button")]);
    for (const button of this.inputs.flat()) button.addEventListener("click", () => this.order({ input: button.name, position: button.value }));
    for (const button of this.root.querySelectorAll("[data-train]")) {
      button.addEventListener("click", () => this.order({ train: button.getAttribute("data-train") ?? "", careless: need("#careless", HTMLInputElement).checked }));
    }
    if (this.root.querySelector("#inject")) this.offerFaults();
  }

  /** @param {Order} order */
  async order(order) {
    const body = JSON.stringify({ signal: this.setup.signal, ...order }), refusal = need("#refusal", HTMLElement);
    // One at a time, or a later order could overtake an earlier one.
    const sent = this.answered.then(() => request("page/twin", { method: "POST", headers: { "Content-Type": "application/json" }, body }));
    this.answered = sent.then(() => "", (error) => `Not done: ${error.message}`);
    refusal.textContent = await this.answered;
    refusal.hidden = !refusal.textContent;
  }

  /** @param {number} aspect */
  choose(aspect) {
    const { aspects } = this.setup, signal = this.frame?.signal;
    const from = signal?.barred ? -1 : aspects.findIndex(({ name }) => name === signal?.last);
    this.follow(this.root.querySelector("#permitted:checked") ? way(aspects, from, aspect) : [aspect]);
  }

  /** @param {number[]} steps */
  follow(steps) {
    this.steps = steps;
    this.order({ show: this.setup.aspects[steps[0]].name });
  }

  offerFaults() {
    const kind = need("#kind", HTMLSelectElement), value = need("#value", HTMLInputElement), amount = need("#amount", HTMLElement);
    const places = [need("#chamber", HTMLSelectElement), need("#channel", HTMLSelectElement)];
    const adapt = () => {
      const { place, meaning = "", unit = "", usual = "", min = "", max = "" } = kind.selectedOptions[0].dataset;
      for (const select of places) select.hidden = select.id !== place;
      Object.assign(value, { value: usual, min, max, required: true, disabled: !unit });
      amount.hidden = !unit;
      say(document.querySelector("#unit"), unit);
      say(document.querySelector("#meaning"), meaning);
    };
    adapt();
    kind.addEventListener("change", adapt);
    need("#inject", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      const [chamber, channel] = places.map((select) => (select.hidden ? "" : select.value));
      this.order({ fault: kind.value, chamber, channel, value: value.disabled ? 0 : value.valueAsNumber });
    });
  }

  /** @param {Frame} [frame] */
  show(frame) {
    this.frame = frame;
    this.root.disabled = !frame;
    this.aspects.forEach((button, i) => (button.ariaPressed = String(i === frame?.twin?.shows)));
    if (this.night) this.night.ariaPressed = String(frame?.twin?.night === true);
    this.inputs.forEach((buttons, i) => buttons.forEach((button) => (button.ariaPressed = String(button.value === frame?.twin?.positions?.[i]))));
    if (!frame) return;
    const [set, ...rest] = this.steps.map((i) => this.setup.aspects[i].name);
    if (rest.length > 0 && frame.signal.proved && frame.signal.aspect === set) this.follow(this.steps.slice(1));
    say(document.querySelector("#underway"), rest.length > 0 ? `${rest.join(", then ")} once ${set} is proved` : "");
    this.listFaults(frame.twin?.faults ?? []);
  }

  /** @param {Order[]} faults */
  listFaults(faults) {
    if (JSON.stringify(faults) === this.listed) return;
    this.listed = JSON.stringify(faults);
    document.querySelector("#faults")?.replaceChildren(...faults.map((fault) => {
      const name = [fault.fault, fault.value, "at", fault.channel ?? fault.signal, fault.chamber].filter(Boolean).join(" ");
      return button(`Clear ${name}`, () => {
        need("#kind", HTMLElement).focus(); // this button is about to go
        this.order({ ...fault, clear: true });
      });
    }));
  }
}
