// Set the formulas, shrink any slide that would not fit, and then start the show.
const ROOM = 672; // the height of a slide, less its padding in deck.css

function fit(page) {
  const folds = [...page.querySelectorAll("details")];
  page.parentElement.style.display = "block";
  folds.forEach((fold) => (fold.open = true)); // leave room for the answers
  for (const cell of page.children) cell.dataset.height = cell.offsetHeight;
  for (let percent = 100; percent >= 30; percent -= 2) {
    page.style.zoom = percent / 100;
    const fitsDown = (page.scrollHeight * percent) / 100 <= ROOM;
    if (fitsDown && page.scrollWidth <= page.clientWidth) break;
  }
  folds.forEach((fold) => (fold.open = false));
  page.parentElement.style.display = "";
}

async function start() {
  await MathJax.startup.defaultPageReady();
  await Promise.all([...document.images].map((image) => image.decode()));
  document.querySelector(".slides").style.width = "1280px";
  document.querySelectorAll(".page").forEach(fit);
  const look = { width: 1280, height: 720, margin: 0, center: false, transition: "none" };
  await Reveal.initialize({ ...look, hash: true, controls: false, slideNumber: true });
}

window.MathJax = { tex: { inlineMath: [["$", "$"]] }, startup: { pageReady: start } };
