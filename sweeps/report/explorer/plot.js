// The scatter plot, and the controls of its axes.

const REACH = { mouse: 14, touch: 28 }; // pixels from a point within which it is meant

class Axis {
  constructor(data, id, title, column) {
    this.data = data;
    this.choice = element("select", { ariaLabel: title }, ...columnOptions(data));
    this.choice.value = data.columns.indexOf(column);
    this.direction = element("select", { ariaLabel: `${title}: direction` });
    const ways = [["Less or more?", 0], ["less is better", 1], ["more is better", -1]];
    this.direction.append(...ways.map(([label, sign]) => new Option(label, sign)));
    this.direction.className = "screen";
    this.direction.addEventListener("input", () => (this.column.sign = Number(this.direction.value)));
    [this.log, this.logLabel] = checkbox("log", false);
    this.log.ariaLabel = `${title}: log`;
    this.logLabel.className = "screen";
    this.choice.addEventListener("input", () => this.reset());
    byId(id).append(element("label", { className: "screen" }, title, this.choice), this.direction, this.logLabel);
    this.reset();
  }

  get column() {
    return this.data.columns[this.choice.value];
  }

  reset() {
    const levels = this.column.levels.filter(Number.isFinite);
    const [least, middle, most] = [levels[0], levels[levels.length >> 1], levels.at(-1)];
    const decades = least > 0 && most >= 50 * least && (levels.length < 5 || middle < 0.2 * most);
    this.logLabel.hidden = !this.column.numeric || !(most > 0);
    this.log.checked = this.column.numeric && decades;
    this.direction.hidden = this.column.kind === "text";
    this.direction.value = this.column.sign;
  }

  get objective() {
    return { column: this.column, sign: Number(this.direction.value) };
  }

  shows(row) {
    const value = this.column.numbers[row];
    return Number.isFinite(value) && (value > 0 || !this.log.checked);
  }

  range(rows) {
    const [there, back] = this.log.checked ? [Math.log, Math.exp] : [Number, Number];
    const values = Float64Array.from(rows, (row) => there(this.column.numbers[row])).sort();
    const [least, most] = rows.length ? [values[0], values.at(-1)] : [0, 1];
    const margin = this.column.numeric ? 0.04 * (most - least) || 0.1 * Math.abs(most) || 1 : 0.5;
    return new Bokeh.Range1d({ start: back(least - margin), end: back(most + margin) });
  }

  dress(axis, grid, width) {
    const column = this.column;
    const short = (text) => (text.length > 18 ? "…" + text.slice(-17) : text);
    const spell = (tick) =>
      column.numeric ? figure(tick, column.percent, true) : short(column.spell(column.levels.indexOf(tick)));
    class Formatter extends Bokeh.TickFormatter {
      doFormat(ticks) {
        return ticks.map((tick) => spell(tick).replaceAll("\n", " "));
      }
    }
    axis.setv({
      axis_label: column.label.replace(/[$\\]/g, "$&\u200b"), // or it might be read as TeX
      axis_label_text_font_style: "normal",
      formatter: new Formatter(),
      major_label_policy: new Bokeh.NoOverlap(),
      major_label_text_font_size: "12px",
      minor_tick_line_color: null,
    });
    if (column.numeric) {
      axis.ticker.desired_num_ticks = width < 450 ? 4 : 6;
    } else {
      const step = Math.ceil(column.levels.length / 40);
      axis.ticker = grid.ticker = new Bokeh.FixedTicker({ ticks: column.levels.filter((_, at) => at % step === 0) });
    }
  }
}

class Plot {
  constructor(x, y, name, choose) {
    Object.assign(this, { x, y, rows: [], view: null, drawing: Promise.resolve() });
    const area = byId("plot");
    const tip = byId("tip");
    const point = (event) => {
      const stack = this.nearest(event);
      const row = stack.includes(this.marked) ? this.marked : stack[0];
      tip.hidden = row === undefined;
      area.style.cursor = tip.hidden ? "" : "pointer";
      if (tip.hidden) return;
      tip.replaceChildren(element("b", {}, name(row)));
      for (const { column } of [x, y]) tip.append(element("div", {}, `${column.label}: ${column.cell(row)}`));
      const place = `${stack.indexOf(row) + 1} of ${counted(stack.length, "design")} at this point; click for each.`;
      if (stack.length > 1) tip.append(element("small", {}, place));
      const [left, top] = this.pixels(row);
      tip.style.left = `${Math.max(0, Math.min(left + 12, area.clientWidth - tip.offsetWidth))}px`;
      tip.style.top = `${top > area.clientHeight / 2 ? top - tip.offsetHeight - 12 : top + 12}px`;
    };
    area.addEventListener("pointermove", (event) => event.pointerType === "touch" || point(event));
    for (const end of ["pointerleave", "blur"]) area.addEventListener(end, () => (tip.hidden = true));
    area.addEventListener("click", (event) => {
      const stack = this.nearest(event);
      if (stack.length) choose(stack[(stack.indexOf(this.marked) + 1) % stack.length]);
      point(event);
    });
  }

  // Returns the rows that have a place on these axes.
  show(rows, front) {
    const shown = rows.filter((row) => this.x.shows(row) && this.y.shows(row));
    const others = shown.filter((row) => !front.has(row));
    const leading = shown.filter((row) => front.has(row));
    const width = byId("plot").clientWidth;
    const chart = Bokeh.Plotting.figure({
      sizing_mode: "stretch_both",
      tools: [],
      toolbar_location: null,
      outline_line_color: null,
      x_range: this.x.range(shown),
      y_range: this.y.range(shown),
      x_axis_type: this.x.log.checked ? "log" : "linear",
      y_axis_type: this.y.log.checked ? "log" : "linear",
    });
    this.x.dress(chart.xaxes[0], chart.xgrids[0], width);
    this.y.dress(chart.yaxes[0], chart.ygrids[0], width);
    if (!this.x.column.numeric) chart.xaxes[0].major_label_orientation = 0.8;
    const scatter = (members, look) => {
      const source = new Bokeh.ColumnDataSource({ data: this.points(members) });
      chart.scatter({ x: { field: "x" }, y: { field: "y" }, source, ...look });
      return source;
    };
    const size = others.length < 300 ? 7 : 4;
    const barred = new Set(others.filter((row) => !this.x.data.contends[row]));
    scatter([...barred], { size, marker: "x", line_color: "#87929c" });
    scatter(others.filter((row) => !barred.has(row)), { size, fill_color: "#a3adb7", line_color: null });
    byId("barred").hidden = !barred.size;
    scatter(leading, { size: leading.length < 300 ? 9 : 5, fill_color: "#0072B2", line_color: null });
    this.ring = scatter([], { size: 17, fill_color: null, line_color: "#D55E00", line_width: 3 });
    Object.assign(this, { rows: [...leading, ...others], front, chart });
    byId("plot").ariaBusy = true;
    this.drawing = this.drawing.then(() => this.draw(chart));
    return shown;
  }

  async draw(chart) {
    if (chart !== this.chart) return;
    const before = this.view;
    this.view = await Bokeh.Plotting.show(chart, byId("canvas"));
    await this.view.ready;
    before?.model.document.clear();
    for (const child of [...byId("canvas").children]) if (child !== this.view.el) child.remove();
    byId("plot").ariaBusy = chart !== this.chart;
  }

  mark(row) {
    this.marked = row;
    this.ring.data = this.points(this.rows.includes(row) ? [row] : []);
  }

  points(rows) {
    const along = ({ column }) => Float64Array.from(rows, (row) => column.numbers[row]);
    return { x: along(this.x), y: along(this.y) };
  }

  pixels(row) {
    const { x_scale, y_scale } = this.view.frame;
    return [x_scale.compute(this.x.column.numbers[row]), y_scale.compute(this.y.column.numbers[row])];
  }

  // The rows at the nearest point. A point of the front is larger and drawn on top, so it wins a close call.
  nearest(event) {
    if (this.view?.model !== this.chart) return [];
    const corner = byId("canvas").getBoundingClientRect();
    let [found, least] = [undefined, REACH[event.pointerType] ?? REACH.mouse];
    for (const row of this.rows) {
      const [left, top] = this.pixels(row);
      const away = Math.hypot(corner.left + left - event.clientX, corner.top + top - event.clientY);
      const distance = away - (this.front.has(row) ? 3 : 0);
      if (distance < least) [found, least] = [row, distance];
    }
    const alike = (row) => [this.x, this.y].every(({ column }) => column.codes[row] === column.codes[found]);
    return this.rows.filter(alike);
  }
}
