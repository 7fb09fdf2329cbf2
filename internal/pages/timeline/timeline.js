// The chart: rows of curves against their windows, and lanes of states, over one time axis.

/** @typedef {{row: Row, first: number, top: number, curves: number, lane: number}} Place in CSS pixels; first is its first series */

class Timeline {
  /** @type {Trace[]} coarse ones first */
  traces = [];
  /** @type {Map<number, Span[]>} */
  lanes = new Map();
  /** @type {Map<number, number[]>} the times of disturbances, by lane */
  dips = new Map();
  /** @type {number[]} times that get a line across the chart */
  marks = [];
  /** @type {[number, number] | null} null shows the whole, or follows the present */
  view = null;
  from = 0;
  to = 1;

  /**
   * @param {HTMLElement} root
   * @param {Row[]} rows
   * @param {{height: number, follow?: number}} options the height of a row's curves; how many seconds a live chart shows
   */
  constructor(root, rows, { height, follow }) {
    this.root = root;
    this.follow = follow;
    this.height = 0;
    let first = 0;
    /** @type {Place[]} */
    this.places = rows.map((row) => {
      const curves = row.series.length > 0 ? height : 0;
      const place = { row, first, top: this.height + 5, curves, lane: row.lane < 0 ? 0 : curves ? 14 : 22 };
      first += row.series.length;
      this.height = place.top + place.curves + place.lane;
      return place;
    });
    this.readout = make("span", "readout");
    this.whole = button(follow ? "Follow" : "All", () => this.show(null));
    const tools = make("div", "tools",
      button("+", () => this.move(0.5, 0), "Zoom in"), button("−", () => this.move(2, 0), "Zoom out"),
      button("←", () => this.move(1, -0.5), "Earlier"), button("→", () => this.move(1, 0.5), "Later"), this.whole, this.readout);
    root.classList.add("timeline");
    root.replaceChildren(tools);
    this.plot = new uPlot(this.options(), [[], ...Array.from({ length: 2 * first }, () => [])], root);
    this.plot.root.role = "img";
    this.plot.root.ariaLabel = `chart of ${rows.map((row) => row.name).join(", ")} over time`;
    this.plot.over.addEventListener("dblclick", () => this.show(null));
    this.resized = new ResizeObserver(() => this.draw());
    this.resized.observe(root);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  destroy() {
    this.resized.disconnect();
    this.plot.destroy();
  }

  /** @param {string} name of a variable of the style sheet */
  colour(name) {
    return getComputedStyle(this.root).getPropertyValue(`--${name}`);
  }

  /** @param {Series} series */
  static ink(series) {
    return series.unit === "V" ? "volts" : "amperes";
  }

  /** @returns {uPlot.Options} */
  options() {
    const all = this.places.flatMap((place) => place.row.series);
    /** @type {(series: Series) => uPlot.Series} */
    const edge = (series) => ({ stroke: () => this.colour(Timeline.ink(series)), width: 1, points: { show: false } });
    const wide = () => this.root.clientWidth > 600;
    return {
      width: this.root.clientWidth,
      height: this.height + 28,
      padding: [0, () => (wide() && all.length > 0 ? 84 : 14), 0, () => (wide() ? 104 : 78)],
      legend: { show: false },
      scales: { x: { time: false, auto: false }, y: { range: [0, this.height] } },
      series: [{}, ...all.flatMap((series) => [edge(series), edge(series)])],
      bands: all.map((series, i) => ({ series: [2 * i + 1, 2 * i + 2], fill: () => this.colour(Timeline.ink(series)) + "40" })),
      axes: [{
        size: 28, space: 80, font: "11px system-ui, sans-serif", stroke: () => this.colour("muted"), ticks: { show: false },
        grid: { width: 1, stroke: () => this.colour("line") + "80" },
        values: (_, ticks) => ticks.map((t) => `${+t.toFixed(4)} s`),
      }, { show: false }],
      cursor: { y: false, points: { show: false }, drag: { x: true, setScale: false }, bind: { dblclick: () => null } },
      hooks: {
        drawClear: [(plot) => this.paint(plot, (c, width) => this.paintWindows(c, width, wide()))],
        draw: [(plot) => this.paint(plot, (c, width) => this.paintLanes(c, width, plot.bbox.left / uPlot.pxRatio))],
        setCursor: [(plot) => this.read(plot)],
        setSelect: [(plot) => {
          const { left, width } = plot.select;
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          if (width > 3) this.show([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
        }],
      },
    };
  }

  /** @returns {[number, number]} */
  range() {
    if (this.view || !this.follow) return this.view ?? [this.from, this.to];
    const from = Math.max(this.from, this.to - this.follow);
    return [from, from + this.follow];
  }

  /** @param {[number, number] | null} view */
  show(view) {
    if (view) {
      const length = Math.min(Math.max(view[1] - view[0], 0.02), this.to - this.from);
      const from = Math.min(Math.max(view[0], this.from), this.to - length);
      view = [from, from + length];
    }
    this.view = view;
    this.draw();
  }

  /**
   * @param {number} factor on the length
   * @param {number} shift in lengths
   */
  move(factor, shift) {
    const [from, to] = this.range(), middle = (from + to) / 2 + shift * (to - from), half = (factor * (to - from)) / 2;
    this.show([middle - half, middle + half]);
  }

  draw() {
    const { plot, root } = this, [min, max] = this.range();
    if (root.clientWidth === 0 || !(max > min)) return;
    // Columns stand at fixed times, so that a scrolling curve keeps its shape.
    const n = root.clientWidth, width = (max - min) / (n - 1), from = Math.floor(min / width) * width;
    const traces = this.traces.filter((trace) => trace.to > from && trace.from < max + width);
    const curves = this.places.flatMap((place) => place.row.series.flatMap((series, i) => {
      const { low, high } = envelope(traces, place.first + i, from, width, n);
      /** @type {(value: number, x: number) => number | null} */
      const up = (value, x) => (Number.isNaN(high[x]) ? null : this.height - Timeline.depth(place, series, value));
      return [Array.from(high, up), Array.from(low, up)];
    }));
    this.whole.ariaPressed = String(!this.view);
    plot.batch(() => {
      if (plot.width !== root.clientWidth) plot.setSize({ width: root.clientWidth, height: plot.height });
      plot.setData([Array.from({ length: n }, (_, x) => from + (x + 0.5) * width), ...curves], false);
      plot.setScale("x", { min, max });
    });
  }

  /**
   * How far down the chart a value lies. One beyond its row lies on the edge, and a missing one at the bottom.
   * @param {Place} place
   * @param {Series} series
   * @param {number} value
   */
  static depth(place, { bottom, top }, value) {
    const share = Math.min(1, Math.max(0, (value - bottom) / (top - bottom))) || 0;
    return place.top + (place.curves - 2) * (1 - share);
  }

  /**
   * Paints in CSS pixels from the corner of the plot.
   * @param {uPlot} plot
   * @param {(c: CanvasRenderingContext2D, width: number) => void} painter
   */
  paint({ ctx, bbox }, painter) {
    ctx.save();
    ctx.translate(bbox.left, bbox.top);
    ctx.scale(uPlot.pxRatio, uPlot.pxRatio);
    Object.assign(ctx, { font: "10.5px system-ui, sans-serif", textBaseline: "middle", textAlign: "left", lineWidth: 1 });
    painter(ctx, bbox.width / uPlot.pxRatio);
    ctx.restore();
  }

  /** @type {(c: CanvasRenderingContext2D, width: number, labelled: boolean) => void} */
  paintWindows(c, width, labelled) {
    for (const place of this.places) {
      for (const series of place.row.series) {
        const ink = this.colour(Timeline.ink(series)), y = (/** @type {number} */ value) => Timeline.depth(place, series, value);
        c.fillStyle = ink + "2c";
        for (const { min, max } of series.windows) c.fillRect(0, y(max), width, Math.max(1, y(min) - y(max)));
        const [lit] = series.windows;
        c.fillStyle = ink;
        if (labelled && lit) c.fillText(lit.label, width + 6, Math.max(5, y((lit.min + lit.max) / 2)), 78);
        else if (labelled) c.fillText((series.bottom < 0 ? "±" : "") + measured(series.top, series.unit), width + 6, place.top + 5, 78);
      }
    }
  }

  /** @type {(c: CanvasRenderingContext2D, width: number, gutter: number) => void} */
  paintLanes(c, width, gutter) {
    const [from, to] = this.range(), x = (/** @type {number} */ t) => Math.min(width, Math.max(0, ((t - from) / (to - from)) * width));
    /** @type {(ink: string, wash: string) => {ink: string, wash: string}} */
    const pair = (ink, wash) => ({ ink: this.colour(ink), wash: this.colour(wash) });
    /** @type {Record<Tone, {ink: string, wash: string}>} */
    const tones = {
      quiet: pair("muted", "panel"), active: pair("accent", "accent-wash"), good: pair("good", "good-wash"),
      stop: pair("error", "error-wash"), warning: pair("warning", "warning-wash"), error: pair("paper", "error"),
    };
    for (const { row, top, curves, lane } of this.places) {
      c.font = "12px system-ui, sans-serif";
      c.fillStyle = this.colour("ink");
      c.fillText(row.name, -gutter, top + (curves + lane) / 2, gutter - 6);
      c.font = `600 ${lane > 14 ? 11.5 : 9.5}px system-ui, sans-serif`;
      const spans = this.lanes.get(row.lane) ?? [], y = top + curves;
      /** @type {number[]} */
      const slivers = [];
      for (let i = Math.max(0, spanAt(spans, from)); i < spans.length && spans[i].t < to; i++) {
        const { t, label, tone } = spans[i], left = x(t), length = x(spans[i + 1]?.t ?? this.to) - left;
        c.fillStyle = tones[tone].wash;
        c.fillRect(left, y, length, lane);
        if (tone === "error" && length > 0 && length < 3) slivers.push(left);
        c.fillStyle = tones[tone].ink;
        if (length > 6 && left > 0) c.fillRect(left, y, 1, lane);
        if (length > 14 && c.measureText(label).width + 6 < length) c.fillText(label, left + 4, y + lane / 2 + 0.5);
      }
      c.fillStyle = this.colour("ink");
      for (const t of this.dips.get(row.lane) ?? []) if (from <= t && t <= to) c.fill(new Path2D(`M${x(t) - 4} ${y + 3}h8l-4 8z`));
      // A fault shows however short it is, and stands out of its lane.
      c.fillStyle = tones.error.wash;
      for (const left of slivers) c.fillRect(left, y - 2, 3, lane + 4);
    }
    c.fillStyle = tones.error.wash;
    for (const t of this.marks.filter((t) => from <= t && t <= to)) c.fillRect(x(t), 0, 1.5, this.height);
  }

  /**
   * Words what is under the pointer.
   * @param {uPlot} plot
   */
  read(plot) {
    const { left = -1, top = -1 } = plot.cursor, place = this.places.findLast((p) => p.top - 5 <= top);
    if (left < 0 || !place) {
      this.readout.textContent = "Drag to zoom";
      return;
    }
    const t = plot.posToVal(left, "x"), width = plot.posToVal(left + 1, "x") - t, spans = this.lanes.get(place.row.lane) ?? [];
    const values = place.row.series.map(({ unit }, i) => {
      const { low, high } = envelope(this.traces, place.first + i, t, width, 1);
      return [...new Set([measured(low[0], unit), measured(high[0], unit)])].join(" to ");
    });
    this.readout.textContent = [`${t.toFixed(3)} s`, place.row.name, spans[spanAt(spans, t)]?.label, ...values].filter(Boolean).join(" · ");
  }
}
