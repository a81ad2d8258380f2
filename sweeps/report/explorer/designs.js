"use strict";
// The designs that designs.py packed. A design is its row number; a missing value is NaN.

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const data = await new Response(stream).json();
  data.columns = data.columns.map((column) => new Column(column));
  data.parameters = data.columns.slice(0, data.parameters);
  data.conditions = data.conditions.map((place) => data.columns[place]);
  data.goal = data.goal.map(([place, sign]) => ({ column: data.columns[place], sign }));
  for (const { column, sign } of data.goal) column.sign = sign;
  data.rows = data.commands.map((_, row) => row);
  return data;
}

class Column {
  constructor(packed) {
    Object.assign(this, packed);
    this.numeric = this.kind === "number";
    this.sign = 0; // 1 where less is better and -1 where more is, once that is known
    this.label = this.unit ? `${this.name} (${this.unit})` : this.name;
    // A text stands on an axis at its place in the grid's order.
    this.levels = this.values.map((value, code) => (this.kind === "text" ? code : Number(value)));
    this.numbers = Float64Array.from(this.codes, (code) => this.levels[code] ?? NaN);
  }

  // The value with this code. An exact one can be told from its neighbours.
  spell(code, exact = false) {
    if (code < 0) return "-";
    if (this.kind === "flag") return this.levels[code] ? "yes" : "no";
    return this.numeric ? figure(this.levels[code], this.percent, exact) : this.values[code];
  }

  cell(row) {
    const width = this.widths[row];
    return this.spell(this.codes[row]) + (width ? ` ± ${figure(width, this.percent)}` : "");
  }

  setting(row) {
    return `${this.name}=${this.spell(this.codes[row], true)}${this.unit && "\u00a0" + this.unit}`;
  }
}

// The digits that the terminal prints.
function figure(value, percent, exact = false) {
  const size = Math.abs(value);
  const rounded = (number, digits) => Number(number.toPrecision(exact ? 10 : digits));
  if (size === Infinity) return value < 0 ? "-inf" : "inf";
  if (percent && (size === 0 || (size >= 1e-4 && size < 1e3))) return `${rounded(value * 100, size < 0.995 ? 3 : 5)}%`;
  if (size >= 1000 && size < 1e12) {
    return value.toLocaleString("en-US", { maximumFractionDigits: exact ? 6 : 0, useGrouping: size >= 1e4 });
  }
  if (size === 0 || (size >= 1e-4 && size < 1000)) return String(rounded(value, size < 1e-3 ? 3 : 4));
  return rounded(value, 3).toExponential().replace(/e([+-])(\d)$/, "e$10$2");
}

function counted(count, noun) {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

// Missing values come last, either way.
function compare(a, b, sign = 1) {
  return a < b ? -sign : a > b ? sign : Number.isNaN(a) - Number.isNaN(b);
}
