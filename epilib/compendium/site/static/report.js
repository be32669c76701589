// What the report adds where scripts run. Every page is whole without it.

function offerAllCode() {
  const folds = document.querySelectorAll("details.code");
  if (!folds.length) return;
  const button = document.createElement("button");
  button.id = "all-code";
  button.textContent = "Show all code";
  document.querySelector("article h1").after(button);
  let open = false;
  button.addEventListener("click", () => {
    open = !open;
    folds.forEach((fold) => (fold.open = open));
    button.textContent = open ? "Fold all code" : "Show all code";
  });
}

// A slider may run over numbered settings: show and speak its real value.
function labelSlider(slider, { name, values }) {
  const output = document.createElement("output");
  const update = () => {
    output.value = values[Math.round((slider.value - slider.min) / slider.step)];
    slider.setAttribute("aria-valuetext", output.value);
  };
  slider.previousElementSibling.textContent = name;
  slider.nextElementSibling?.remove();
  slider.after(output);
  slider.addEventListener("input", update);
  update();
}

// The still gives way only once the chart is drawn.
async function bringToLife(script) {
  const { title, ...spec } = JSON.parse(script.textContent);
  const figure = document.createElement("figure");
  const caption = figure.appendChild(document.createElement("figcaption"));
  const drawing = figure.appendChild(document.createElement("div"));
  caption.textContent = title;
  script.after(figure);
  try {
    await vegaEmbed(drawing, { ...spec, width: "container" }, { actions: false, renderer: "svg" });
  } catch (error) {
    figure.remove();
    throw error;
  }
  const sliders = figure.querySelectorAll("input");
  spec.usermeta?.sliders?.forEach((shown, i) => labelSlider(sliders[i], shown));
  script.parentElement.classList.add("live");
}

document.addEventListener("DOMContentLoaded", () => {
  offerAllCode();
  document.querySelectorAll("script.chart").forEach(bringToLife);
});
