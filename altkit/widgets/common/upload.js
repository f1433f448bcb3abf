// Send the chosen file to the kernel in pieces, through a hidden text box. Jupyter drops any one
// message of over 10 MB in silence. The kernel empties the box when it is ready for the next piece.
async (input, mostBytes) => {
  const PIECE = 3e6; // bytes, which are 4 MB as base64
  const PATIENCE = 20e3; // milliseconds
  const root = input.closest(".altkit-uploader");
  const [box, sign, button] = ["textarea", "output", "button"].map(tag => root.querySelector(tag));
  const file = input.files[0];
  if (!file) return;

  const asBase64 = piece => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error("it could not be read. Close it in other programs."));
    reader.readAsDataURL(piece);
  });
  const received = async () => {
    for (const began = Date.now(); box.value && box.isConnected; ) {
      if (Date.now() - began > PATIENCE) {
        sign.textContent = "Waiting for the kernel. If it has stopped, run this cell again.";
      }
      await new Promise(resolve => setTimeout(resolve, 20));
    }
  };

  button.disabled = true;
  try {
    if (file.size > mostBytes) {
      throw new Error("it is too large. Put like rows together, with a column of counts.");
    }
    let start = 0;
    do {
      sign.textContent = `Uploading: ${Math.round(100 * start / (file.size || 1))}%`;
      const content = await asBase64(file.slice(start, start + PIECE));
      box.value = JSON.stringify({name: file.name, size: file.size, start, content});
      box.dispatchEvent(new Event("change", {bubbles: true}));
      await received();
      start += PIECE;
    } while (start < file.size && box.isConnected);
    sign.textContent = "";
  } catch (error) {
    sign.textContent = `${file.name} was not uploaded: ${error.message}`;
  }
  button.disabled = false;
  input.value = ""; // so that the same file can be given again, once it has been mended
}
