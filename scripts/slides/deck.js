// Set the formulas, fit each slide to the screen, and then start the show.
const ROOM = 672; // the height of a slide, less its padding in deck.css

// Give a page's style the largest percentage, from `most` down to `least`, at which the page fits.
function setLargest(page, property, most, least) {
  for (let percent = most; percent >= least; percent -= 2) {
    page.style.setProperty(property, percent / 100);
    const fitsDown = page.scrollHeight * Number(page.style.zoom) <= ROOM;
    if (fitsDown && page.scrollWidth <= page.clientWidth) return;
  }
}

function fit(page) {
  const folds = [...page.querySelectorAll("details")];
  page.parentElement.style.display = "block";
  folds.forEach((fold) => (fold.open = true)); // leave room for the answers
  for (const cell of page.children) cell.dataset.height = cell.offsetHeight;
  page.style.zoom = 1;
  setLargest(page, "--figure", 150, 60); // pictures give or take room first, and text only then
  setLargest(page, "zoom", 100, 30);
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
