// Elements are built, never parsed from text, so that names stay text.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function options(labels) {
  return labels.map((label, place) => new Option(label, place));
}

// An option's value is its column's place.
function columnOptions(data) {
  const all = options(data.columns.map((column) => column.label));
  const count = data.parameters.length;
  return [
    element("optgroup", { label: "Parameters" }, ...all.slice(0, count)),
    element("optgroup", { label: "Metrics" }, ...all.slice(count)),
  ];
}

function checkbox(label, checked) {
  const box = element("input", { type: "checkbox", checked });
  return [box, element("label", {}, box, label)];
}

// A long name may break after an underscore.
function breakable(name) {
  return name.split(/(?<=_)/).flatMap((part) => [part, element("wbr")]);
}
