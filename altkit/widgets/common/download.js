// A click on a link may also end the typing of a title, which the link's file does not hold yet.
// So tick a hidden box. The kernel clears it once it has caught up, and then the link is followed.
async event => {
  if (!event.isTrusted) return; // this is the click at the end of this function
  event.preventDefault();
  const root = event.target.closest(".altkit-download");
  const tick = root.querySelector("input");
  if (tick.checked) return;
  tick.click();
  while (tick.checked && tick.isConnected) {
    await new Promise(resolve => setTimeout(resolve, 20));
  }
  if (tick.isConnected) root.querySelector("a").click();
}
