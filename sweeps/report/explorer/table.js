// The sortable table, and the figures of the chosen design.

const PAGE_ROWS = 20;

class Table {
  constructor(choose) {
    Object.assign(this, { choose, key: null, sign: 1, start: 0 });
    byId("previous").addEventListener("click", () => this.turn(-PAGE_ROWS));
    byId("next").addEventListener("click", () => this.turn(PAGE_ROWS));
  }

  // Until the reader sorts, the front comes first, and the rest in the order of the goal.
  show(rows, columns, front, goal) {
    const order = byGoal(goal);
    const ranked = [...rows].sort((a, b) => front.has(b) - front.has(a) || order(a, b));
    Object.assign(this, { ranked, columns, front });
    this.sort(columns.includes(this.key) ? this.key : null, this.sign);
  }

  sort(key, sign) {
    Object.assign(this, { key, sign: key ? sign : 1, start: 0, rows: [...this.ranked] });
    let ranks = key?.numbers;
    if (key?.kind === "text") {
      const collator = new Intl.Collator("en", { numeric: true });
      const codes = [...key.values.keys()].sort((a, b) => collator.compare(key.values[a], key.values[b]));
      const places = new Map(codes.map((code, place) => [code, place]));
      ranks = key.codes.map((code) => places.get(code) ?? NaN);
    }
    if (key) this.rows.sort((a, b) => compare(ranks[a], ranks[b], sign));
    this.draw();
  }

  turn(step) {
    if (this.start + step < 0 || this.start + step >= this.rows.length) return;
    this.start += step;
    this.draw();
  }

  draw() {
    const page = this.rows.slice(this.start, this.start + PAGE_ROWS);
    const head = element("tr", {}, ...[null, ...this.columns].map((column, place) => this.heading(column, place)));
    this.lines = new Map(page.map((row) => [row, this.line(row)]));
    byId("designs").replaceChildren(element("thead", {}, head), element("tbody", {}, ...this.lines.values()));
    const [end, all] = [this.start + page.length, this.rows.length];
    byId("page").textContent = all > PAGE_ROWS ? `Rows ${this.start + 1} to ${end} of ${figure(all)}.` : "";
    byId("previous").ariaDisabled = this.start === 0;
    byId("next").ariaDisabled = end === all;
    byId("previous").hidden = byId("next").hidden = all <= PAGE_ROWS;
    this.mark(this.chosen);
  }

  heading(column, place) {
    const button = element("button", { title: column?.help ?? "" }, ...breakable(column?.name ?? "front"));
    const cell = element("th", { className: column?.numeric ? "number" : "" }, button);
    if (column?.unit) cell.append(element("small", {}, column.unit));
    if (column === this.key) cell.ariaSort = this.sign > 0 ? "ascending" : "descending";
    button.addEventListener("click", () => {
      this.sort(column, column === this.key ? -this.sign : 1);
      byId("designs").querySelectorAll("th button")[place].focus();
    });
    return cell;
  }

  line(row) {
    const leads = this.front.has(row);
    const ariaLabel = leads ? "Choose this design, which is on the front" : "Choose this design";
    const dot = element("button", { className: leads ? "front" : "other", ariaLabel }, leads ? "●" : "○");
    const cells = this.columns.map((column) => {
      const text = column.cell(row);
      return element("td", { className: column.numeric ? "number" : text.length > 40 ? "long" : "" }, text);
    });
    return element("tr", { onclick: () => this.choose(row) }, element("td", {}, dot), ...cells);
  }

  mark(chosen) {
    this.chosen = chosen;
    for (const [row, line] of this.lines) line.ariaCurrent = row === chosen;
  }
}

function describe(data, row, name, standing) {
  const panel = byId("chosen");
  if (row === undefined) {
    const hint = "Point at a design to name it. Click it, or its row, for its figures and the command that repeats it.";
    panel.replaceChildren(element("p", { className: "note screen" }, hint, " In the plot, arrow keys work too."));
    return;
  }
  const metrics = data.columns.slice(data.parameters.length).filter((column) => column.codes[row] >= 0);
  const figures = (columns) =>
    element(
      "dl",
      {},
      ...columns.flatMap((column) => [
        element("dt", { title: column.help }, ...breakable(column.name)),
        element("dd", {}, `${column.cell(row)} ${column.unit}`.trim()),
      ]),
    );
  const rest = metrics.filter((column) => !column.main);
  const more = element("details", { open: panel.querySelector("details")?.open, hidden: !rest.length });
  more.append(element("summary", {}, counted(rest.length, "more metric")), figures(rest));
  const command = element("pre", {}, data.commands[row]);
  const copy = element("button", { className: "screen" }, "Copy the command");
  copy.addEventListener("click", async () => {
    getSelection().selectAllChildren(command);
    const copied = await navigator.clipboard?.writeText(data.commands[row]).then(() => true, () => false);
    copy.textContent = copied ? "Copied" : "Selected: copy it by hand";
  });
  panel.replaceChildren(
    element("h3", {}, name),
    element("p", { className: "note" }, standing),
    figures(metrics.filter((column) => column.main)),
    more,
    command,
    copy,
  );
}
