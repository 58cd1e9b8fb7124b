// Mouse, touch and keyboard on the map.

const CLICK_PX = 4;

function watchPointers(view, pick) {
  const [canvas, pointers] = [view.canvas, new Map()];
  let travelled = 0;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!pointers.has(pointerId)) return;
    const [lastX, lastY] = pointers.get(pointerId);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    pointers.set(pointerId, [x, y]);
    travelled += Math.hypot(x - lastX, y - lastY);
    if (!other) return view.pan(x - lastX, y - lastY);
    const spread = (fromX, fromY) => Math.hypot(fromX - other[0], fromY - other[1]) || 1;
    view.zoom(spread(x, y) / spread(lastX, lastY), ...other);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_PX)
      pick(view.pipesAt(event.offsetX, event.offsetY));
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
}

export function watchGestures(view, pick) {
  const canvas = view.canvas;
  watchPointers(view, pick);
  canvas.addEventListener("dblclick", (event) => view.zoom(2, event.offsetX, event.offsetY));
  // Until the map is clicked, the wheel scrolls the page past it.
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      view.zoom(
        2 ** ((-event.deltaY * (event.deltaMode ? 30 : 1)) / 250),
        event.offsetX,
        event.offsetY,
      );
    },
    { passive: false },
  );
  const keys = {
    ArrowLeft: () => view.pan(60, 0),
    ArrowRight: () => view.pan(-60, 0),
    ArrowUp: () => view.pan(0, 60),
    ArrowDown: () => view.pan(0, -60),
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  const buttons = { in: keys["+"], out: keys["-"], whole: () => view.showWhole() };
  for (const [name, act] of Object.entries(buttons))
    canvas.parentNode.querySelector(`.${name}`).addEventListener("click", act);
}
