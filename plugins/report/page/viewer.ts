// Three panels that show one sample from one side, and turn together.
import { paint, type Scale } from "./colours.ts";
import { element, figure } from "./dom.ts";
import { axesOf, type Camera, type Picture, rasterize, type Shape } from "./raster.ts";

const ASPECT = 0.6;
/** Pixels for each of the page's, which smooths the edges of a picture at rest. */
const FINE = 2;
const ARROWS = new Map([["ArrowLeft", [-1, 0]], ["ArrowRight", [1, 0]], ["ArrowUp", [0, -1]], ["ArrowDown", [0, 1]]]);

/** What the panels show. */
export interface Scene {
  readonly shape: Shape;
  readonly panels: readonly { readonly title: string; readonly values: Float32Array; readonly scale: Scale }[];
}

function createPanel() {
  const canvas = Object.assign(element("canvas") as HTMLCanvasElement, { tabIndex: 0, role: "img" });
  const [title, probe, least, ramp, most] = ["span", "small", "span", "i", "span"].map((name) => element(name));
  const node = element("figure.card", element("h3", title, probe), canvas, element("div.ramp", least, ramp, most));
  return { node, canvas, title, probe, least, ramp, most };
}

/** The element of the panels, and the way to change what they show. `home` is the camera to start from. */
export function createViewer(): { node: HTMLElement; show(scene: Scene, home?: Camera): void } {
  const panels = [createPanel(), createPanel(), createPanel()];
  const node = element("div.panels", ...panels.map(({ node }) => node));
  let scene: Scene, home: Camera, camera: Camera, picture: Picture | undefined;
  let [isDragging, frame] = [false, 0];

  /** The pixels for a length of 1 at which the shape just fits as first seen. */
  function fit(width: number, height: number): number {
    const { xyz } = scene.shape;
    const [across, upward] = axesOf(home).map(([x, y, z]) =>
      xyz.reduce(
        (most, _, at) => at % 3 ? most : Math.max(most, Math.abs(x * xyz[at] + y * xyz[at + 1] + z * xyz[at + 2])),
        0.1,
      )
    );
    return 0.46 * Math.min(width / across, height / upward);
  }

  function draw(): void {
    const width = Math.max(1, Math.round(panels[0].canvas.clientWidth * (isDragging ? 1 : FINE)));
    const height = Math.ceil(width * ASPECT);
    const fields = scene.panels.map(({ values }) => values);
    picture = rasterize(scene.shape, fields, camera, { width, height, scale: fit(width, height) });
    panels.forEach(({ canvas }, at) => {
      const image = new ImageData(width, height);
      paint(image, picture!.values[at], picture!.light, scene.panels[at].scale);
      Object.assign(canvas, { width, height }).getContext("2d")!.putImageData(image, 0, 0);
    });
  }

  function move(change: Partial<Camera> = {}): void {
    camera = { ...camera, ...change };
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  }

  const turn = (x: number, y: number) =>
    move({ yaw: camera.yaw - x, pitch: Math.max(-Math.PI / 2, Math.min(Math.PI / 2, camera.pitch + y)) });
  const zoom = (factor: number) => move({ zoom: Math.max(0.5, Math.min(20, camera.zoom * factor)) });

  function probe(pixel: number): void {
    panels.forEach(({ probe }, at) =>
      probe.textContent = picture?.light[pixel] ? figure(picture.values[at][pixel]) : ""
    );
  }

  for (const { canvas } of panels) {
    canvas.onpointerdown = ({ pointerId }) => {
      canvas.setPointerCapture(pointerId);
      isDragging = true;
    };
    canvas.onlostpointercapture = () => {
      isDragging = false;
      move();
    };
    canvas.onpointermove = ({ movementX, movementY, offsetX, offsetY }) => {
      if (isDragging) turn(movementX / 100, movementY / 100);
      const [x, y] = [offsetX, offsetY].map((offset) => Math.floor(offset * canvas.width / canvas.clientWidth));
      probe(isDragging ? -1 : y * canvas.width + x);
    };
    canvas.onpointerleave = () => probe(-1);
    canvas.ondblclick = () => move(home);
    canvas.onwheel = (event) => {
      // Until a panel is clicked, the wheel scrolls the page.
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      zoom(Math.exp(-event.deltaY / 500));
    };
    canvas.onkeydown = (event) => {
      const arrow = ARROWS.get(event.key);
      if (arrow) turn(arrow[0] / 8, arrow[1] / 8);
      else if ("+-".includes(event.key) && !event.ctrlKey && !event.metaKey) zoom(event.key === "+" ? 1.25 : 0.8);
      else return;
      event.preventDefault();
    };
  }
  new ResizeObserver(() => move()).observe(node);

  return {
    node,
    show(next, start) {
      [scene, home] = [next, start ?? home];
      scene.panels.forEach(({ title, scale: { least, most, stops } }, at) => {
        const panel = panels[at];
        panel.title.textContent = panel.canvas.ariaLabel = title;
        [panel.least.textContent, panel.most.textContent] = [figure(least, 3), figure(most, 3)];
        panel.ramp.style.background = `linear-gradient(to right, ${stops.join()})`;
      });
      move(start);
    },
  };
}
