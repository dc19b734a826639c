"use strict";

/** Zooms and pans the diagram in #canvas. Scrolling is the browser's own. */
const viewport = (() => {
  const SMALLEST_FIT = 0.42,
    LEGIBLE = 0.8,
    LARGEST_FIT = 1.7,
    ZOOM_STEP = 1.3,
    DRAG_PIXELS = 5;
  const canvas = document.getElementById("canvas");
  let scale = 1,
    isChosen = false,
    drag = null;

  const diagram = () => canvas.querySelector("svg");

  function fitting() {
    const { width, height } = diagram().viewBox.baseVal;
    const room = canvas.getBoundingClientRect();
    return Math.min((room.width - 16) / width, (room.height - 16) / height, LARGEST_FIT);
  }

  function resize(wanted) {
    const { width, height } = diagram().viewBox.baseVal;
    scale = Math.min(Math.max(wanted, fitting() / 2), 6);
    Object.assign(diagram().style, { width: `${width * scale}px`, height: `${height * scale}px` });
  }

  /** The point under the pointer, or else the middle, stays where it is. */
  function zoom(factor, pointer) {
    if (!diagram()) return;
    const room = canvas.getBoundingClientRect(),
      before = diagram().getBoundingClientRect();
    const x = pointer?.clientX ?? room.x + room.width / 2;
    const y = pointer?.clientY ?? room.y + room.height / 2;
    isChosen = true;
    resize(scale * factor);
    const after = diagram().getBoundingClientRect(),
      grown = after.width / before.width;
    canvas.scrollBy(after.x + (x - before.x) * grown - x, after.y + (y - before.y) * grown - y);
  }

  function refresh() {
    if (!diagram()) return;
    const { width, height } = diagram().viewBox.baseVal,
      isPhone = innerWidth <= 800;
    canvas.closest("main").classList.toggle("low", width > 2.8 * height);
    canvas.style.setProperty("--diagram-height", `${height + 40}px`);
    if (isChosen) return resize(scale);
    resize(fitting() >= (isPhone ? LEGIBLE : SMALLEST_FIT) ? fitting() : LEGIBLE);
    // The corner of a net that is both wide and high tends to be empty.
    const x = canvas.scrollWidth - canvas.clientWidth,
      y = canvas.scrollHeight - canvas.clientHeight;
    const isFresh = !canvas.scrollLeft && !canvas.scrollTop;
    if (isFresh && x > canvas.clientWidth && y > canvas.clientHeight) canvas.scrollTo(x / 2, y / 2);
  }

  const actions = {
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    0: () => diagram() && zoom(fitting() / scale),
  };
  document.getElementById("zoom-in").onclick = actions["+"];
  document.getElementById("zoom-out").onclick = actions["-"];
  document.getElementById("zoom-fit").onclick = actions["0"];
  new ResizeObserver(() => requestAnimationFrame(refresh)).observe(canvas, { box: "border-box" });

  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(ZOOM_STEP ** -Math.max(-1, Math.min(event.deltaY / 50, 1)), event);
    },
    { passive: false },
  );
  canvas.addEventListener("pointerdown", (event) => {
    const isOnDiagram = event.pointerType === "mouse" && event.target !== canvas;
    drag = isOnDiagram ? { x: event.clientX, y: event.clientY } : null;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!drag || event.buttons !== 1) return;
    const dx = drag.x - event.clientX,
      dy = drag.y - event.clientY;
    if (!canvas.hasPointerCapture(event.pointerId) && Math.hypot(dx, dy) < DRAG_PIXELS) return;
    canvas.setPointerCapture(event.pointerId); // so that the drag does not end as a click on a node
    canvas.scrollBy(dx, dy);
    drag = { x: event.clientX, y: event.clientY };
  });

  return { refresh, actions };
})();

/** Runs an action for each key, unless the key means something to the control that has focus. */
function bindKeys(actions) {
  document.addEventListener("keydown", (event) => {
    const action = actions[event.key] ?? viewport.actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    const isTaken =
      event.key === " "
        ? event.target.matches("button, summary, select")
        : event.target.matches("select") && /Up|Down/.test(event.key);
    if (isTaken) return;
    event.preventDefault();
    action();
  });
  // After a click with the mouse, Space should play, and not press that button again.
  document.addEventListener(
    "click",
    (event) => event.detail && event.target.closest("button")?.blur(),
  );
}
