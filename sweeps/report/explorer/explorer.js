// Joins the controls, the plot and the table. Any change to a control works everything out again.

class Explorer {
  constructor(data) {
    this.data = data;
    const moving = (columns) => columns.filter((column) => column.levels.length > 1);
    const metrics = moving(data.columns.slice(data.parameters.length)).filter((column) => column.numeric);
    const axes = [...new Set([...moving(data.goal.map(({ column }) => column)), ...metrics])];
    const [x, y = x] = axes.length > 1 ? axes : [data.parameters[0], axes[0] ?? data.columns.at(-1)];
    this.x = new Axis(data, "x", "Across", x);
    this.y = new Axis(data, "y", "Up", y);
    this.plot = new Plot(this.x, this.y, (row) => this.name(row), (row) => this.choose(row));
    this.table = new Table((row) => {
      this.choose(row);
      byId("chosen").scrollIntoView({ block: "nearest" });
    });
    for (const control of [this.x.choice, this.x.direction, this.y.choice, this.y.direction]) {
      control.addEventListener("input", () => this.follow());
    }
    const meets = requirementFilter(data);
    // The grid's last condition, as in the findings, unless it has fewer than three designs.
    const start = contests(data, data.rows.filter(meets), data.goal).at(-1)?.[2];
    this.tests = new Set([meets, ...data.conditions.map((column) => conditionFilter(column, start))]);
    this.narrowed = new Map();
    byId("narrow").append(...columnOptions(data));
    byId("add").addEventListener("click", () => this.narrow(data.columns[byId("narrow").value]));
    byId("explorer").addEventListener("input", (event) => event.target.id === "narrow" || this.update());
    byId("plot").addEventListener("keydown", (event) => this.step(event));
    this.update();
  }

  name(row) {
    const set = this.data.parameters.filter((column) => column.codes[row] >= 0);
    return (set.length ? set : this.data.parameters).map((column) => column.setting(row)).join(", ");
  }

  narrow(column) {
    const test = columnFilter(column, this.data.parameters.includes(column), (removed) => {
      this.tests.delete(removed);
      this.narrowed.delete(removed);
      byId("narrow").focus();
      this.update();
    });
    this.tests.add(test);
    this.narrowed.set(test, column);
    this.update();
  }

  // Once the reader has said which way is better on both axes, and that is not the study's goal, the axes decide.
  follow() {
    const own = [this.x.objective, this.y.objective];
    const known = ({ column, sign }) => this.data.goal.some((one) => one.column === column && one.sign === sign);
    const said = this.data.goal.length ? own.every(({ sign }) => sign) : own.some(({ sign }) => sign);
    byId("goal").value = said && !own.every(known) ? "axes" : "study";
  }

  goal() {
    const own = [this.x.objective, this.y.objective].filter(({ sign }) => sign);
    const spelled = (goal) => goal.map(({ column, sign }) => `${sign > 0 ? "least" : "most"} ${column.name}`).join(", ");
    const [study, axes] = byId("goal").options;
    study.text = `as in the study: ${spelled(this.data.goal) || "no goal"}`;
    axes.text = `as on the axes: ${spelled(own) || "no goal"}`;
    return axes.selected ? own : this.data.goal;
  }

  update() {
    const { data } = this;
    const tests = [...this.tests];
    const goal = this.goal();
    const rows = data.rows.filter((row) => tests.every((test) => test(row)));
    const { members, fronts, remark } = frontOf(data, rows, goal);
    Object.assign(this, { rows, front: members, ranked: goal.length > 0 });
    const conditions = data.conditions.map((column) => column.name).join(" and ");
    const where = fronts > 1 ? `${figure(fronts)} fronts, one for each ${conditions}` : "the front";
    byId("status").textContent = [
      `${figure(rows.length)} of ${counted(data.rows.length, "design")}`,
      goal.length && rows.length ? `; ${figure(members.size)} on ${where}. ` : ". ",
      remark,
      data.seeded ? " Means over seeds; ± is the 95% interval." : "",
    ].join("");
    const lost = rows.length - this.plot.show(rows, members).length;
    byId("unplotted").textContent = lost ? `Not plotted, for lack of a value on these axes: ${figure(lost)}.` : "";
    const settled = (column) =>
      data.conditions.includes(column) && rows.every((row) => column.codes[row] === column.codes[rows[0]]);
    const main = data.columns.filter((column) => column.main && !settled(column));
    const columns = new Set([...main, this.x.column, this.y.column, ...this.narrowed.values()]);
    this.table.show(rows, [...columns], members, goal);
    this.choose(rows.includes(this.chosen) ? this.chosen : undefined);
  }

  choose(row) {
    this.chosen = row;
    this.plot.mark(row);
    this.table.mark(row);
    if (row === undefined) return describe(this.data, row);
    const standing = [
      this.ranked ? (this.front.has(row) ? "On the front." : "Not on the front.") : "",
      this.data.meets[row] ? "" : "It misses the requirement.",
      this.data.contends[row] ? "" : `It lacks ${this.data.contenders}.`,
    ];
    describe(this.data, row, this.name(row), standing.join(" "));
    byId("spoken").textContent = this.name(row);
  }

  // Arrow keys walk along the front in the order of their axis; along every design, if there is no front.
  step(event) {
    const move = { ArrowRight: [this.x, 1], ArrowLeft: [this.x, -1], ArrowUp: [this.y, 1], ArrowDown: [this.y, -1] };
    if (!Object.hasOwn(move, event.key) || event.altKey) return;
    event.preventDefault();
    const [{ column }, step] = move[event.key];
    const walk = this.plot.rows.filter((row) => !this.front.size || this.front.has(row) || row === this.chosen);
    walk.sort((a, b) => compare(column.numbers[a], column.numbers[b]) || a - b);
    const at = walk.indexOf(this.chosen);
    this.choose(at < 0 ? walk.at(Math.min(step, 0)) : (walk[at + step] ?? this.chosen));
  }
}

// If anything fails, the page stays as it is without scripts.
unpack(byId("data").textContent).then((data) => {
  Bokeh.set_log_level("warn");
  byId("explorer").hidden = false;
  try {
    window.explorer = new Explorer(data);
    document.body.classList.add("explored");
  } finally {
    byId("explorer").hidden = !document.body.classList.contains("explored");
  }
});
