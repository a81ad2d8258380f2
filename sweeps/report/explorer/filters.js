// What narrows the designs. Each function adds its controls to the page and returns a test of a row.

const MOST_BOXES = { number: 12, flag: 2, text: 40 };
const MOST_OPTIONS = 200;

function requirementFilter(data) {
  const met = data.meets.includes(1);
  const [box, label] = checkbox(`Only designs with ${data.requirement}${met ? "" : " (there is none)"}`, met);
  if (data.requirement) byId("scope").append(label);
  return (row) => !box.checked || data.meets[row];
}

// Each condition has a front of its own. The page opens on that of the row `start`, or else on all.
function conditionFilter(column, start) {
  if (column.levels.length > MOST_OPTIONS) return () => true;
  const codes = codesOf(column);
  const choice = element("select", {}, ...options(["all", ...codes.map((code) => column.spell(code, true))]));
  choice.value = codes.indexOf(column.codes[start]) + 1;
  choice.ariaLabel = column.label;
  byId("scope").append(element("label", {}, column.label, choice));
  let wanted = codes[choice.value - 1];
  choice.addEventListener("input", () => (wanted = codes[choice.value - 1]));
  return (row) => wanted === undefined || column.codes[row] === wanted;
}

function columnFilter(column, isParameter, onRemove) {
  const few = column.levels.length <= MOST_BOXES[column.kind] && (isParameter || !column.numeric);
  const [controls, test] = (few ? boxes : column.numeric ? bounds : search)(column);
  const group = element("fieldset", { className: "controls" }, element("legend", {}, column.label), ...controls);
  const remove = element("button", { className: "screen", ariaLabel: `Remove ${column.name}` }, "Remove");
  remove.addEventListener("click", () => {
    group.remove();
    onRemove(test);
  });
  group.append(remove);
  byId("filters").append(group);
  group.querySelector("input").focus();
  return test;
}

function codesOf(column) {
  return [...column.levels.keys(), ...(column.codes.includes(-1) ? [-1] : [])];
}

function boxes(column) {
  const made = new Map(codesOf(column).map((code) => [code, checkbox(column.spell(code, true), true)]));
  return [[...made.values()].map(([, label]) => label), (row) => made.get(column.codes[row])[0].checked];
}

function search(column) {
  const field = element("input", { type: "search" });
  const test = (row) => column.spell(column.codes[row]).toLowerCase().includes(field.value.toLowerCase());
  return [[element("label", {}, "contains", field)], test];
}

function bounds(column) {
  const limits = [NaN, NaN];
  const complaint = element("span", { className: "complaint", role: "alert" });
  const fields = [0, column.levels.length - 1].map((code) =>
    element("input", { size: 9, placeholder: column.spell(code) }),
  );
  const read = () => {
    fields.forEach((field, end) => {
      limits[end] = parsed(field.value);
      field.ariaInvalid = field.value.trim() !== "" && Number.isNaN(limits[end]);
    });
    const bad = fields.find((field) => field.ariaInvalid === "true");
    complaint.textContent = bad ? `“${bad.value}” is ignored: write a number such as 1.5, 2e-9 or 5%.` : "";
  };
  fields.forEach((field) => field.addEventListener("input", read));
  const test = (row) =>
    (Number.isNaN(limits[0]) || column.numbers[row] >= limits[0]) &&
    (Number.isNaN(limits[1]) || column.numbers[row] <= limits[1]);
  return [[element("label", {}, "at least", fields[0]), element("label", {}, "at most", fields[1]), complaint], test];
}

// Commas may part thousands, as they do in the table. "1,5" is no number, rather than fifteen.
function parsed(text) {
  const match = /^([+-]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d*)?)(?:e([+-]?\d+))? ?(%?)$/i.exec(text.trim());
  return match ? Number(`${match[1].replaceAll(",", "")}e${(match[2] ?? 0) - (match[3] ? 2 : 0)}`) : NaN;
}
