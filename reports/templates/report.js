for (const link of document.querySelectorAll("a.svg")) {
  link.href = link.closest("figure").querySelector("img").src;
}
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
});

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

for (const figure of document.querySelectorAll(".explorer")) {
  const { sliders, levels, outcomes } = JSON.parse(figure.dataset.explorer);
  const inputs = sliders.map((name) => {
    const label = add(figure, "label");
    add(label, "span", { textContent: name });
    const input = add(label, "input", { type: "range", min: 0, max: levels.length - 1, value: 0 });
    return { input, shown: add(label, "output") };
  });
  const rows = outcomes.map((outcome) => {
    const row = add(figure, "div", { className: "outcome" });
    add(row, "span", { textContent: outcome.label });
    const text = add(row, "output");
    const track = add(row, "div", { className: "track" });
    return { outcome, text, band: add(track, "i"), median: add(track, "b") };
  });
  const update = () => {
    let setting = 0;
    for (const { input, shown } of inputs) {
      shown.value = input.ariaValueText = levels[input.value];
      setting = setting * levels.length + Number(input.value);
    }
    for (const { outcome, text, band, median } of rows) {
      const [low, middle, high] = outcome.places[setting];
      text.value = outcome.texts[setting];
      Object.assign(band.style, { left: `${low}%`, width: `${high - low}%` });
      median.style.left = `${middle}%`;
    }
  };
  figure.addEventListener("input", update);
  update();
}
