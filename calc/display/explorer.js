// Puts the precomputed frames of one explorer behind its sliders, which stay disabled until then.
(async (explorer) => {
  const bytes = Uint8Array.from(atob(explorer.dataset.frames), (c) => c.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const { tags, frames, texts } = await new Response(unpacked).json();
  const sliders = [...explorer.querySelectorAll("input")];

  function show() {
    let index = 0;
    sliders.forEach((slider, i) => {
      index = index * texts[i].length + slider.valueAsNumber;
      slider.nextElementSibling.textContent = texts[i][slider.valueAsNumber];
      slider.setAttribute("aria-valuetext", texts[i][slider.valueAsNumber]);
    });
    const [readout, numbers] = frames[index];
    const svg = numbers.map((n) => tags[n]).join("<");
    explorer.querySelector("img").src = "data:image/svg+xml," + encodeURIComponent(svg);
    explorer.querySelector(".readout").textContent = readout;
  }

  for (const slider of sliders) {
    slider.addEventListener("input", show);
    // The theme turns the page on an arrow key.
    slider.addEventListener("keydown", (event) => event.stopPropagation());
    slider.disabled = false;
  }
  show();
})(document.currentScript.parentElement);
