// Elements and numbers. Strings become text nodes, so nothing that a user wrote is ever parsed as HTML.

type Child = Node | string | false | undefined | null;

/** An element. `name` may have classes, as in `p.note`. */
export function element(name: string, ...children: Child[]): HTMLElement {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  node.append(...children.filter((child) => typeof child === "string" || child instanceof Node));
  return node;
}

/** A section with a heading, and controls beside that. */
export function section(title: string, controls: Child[], ...children: Child[]): HTMLElement {
  return element("section", element("div.bar", element("h2", title), ...controls), ...children);
}

/** Buttons of which one is pressed. There is nothing to choose from fewer than two. */
export function choice(labels: readonly string[], choose: (at: number) => void, first = 0): HTMLElement | undefined {
  const press = (at: number) => buttons.forEach((button, own) => button.ariaPressed = String(own === at));
  const buttons = labels.map((label, at) =>
    Object.assign(element("button", label), { onclick: () => (press(at), choose(at)) })
  );
  press(first);
  return labels.length > 1 ? element("div.choice", ...buttons) : undefined;
}

/** A table whose first row and column are headings. */
export function table([head, ...rows]: readonly (readonly Child[])[]): HTMLElement {
  const row = (cells: readonly Child[], tag: string) =>
    element("tr", ...cells.map((cell, at) => element(at === 0 ? "th" : tag, cell)));
  const body = element("tbody", ...rows.map((cells) => row(cells, "td")));
  return element("div.card.scroll", element("table", element("thead", row(head, "th")), body));
}

const COLOURS = 8;

/** The CSS variable of a series or a run. */
export const colourOf = (at: number): string => `--series-${at % COLOURS}`;

/** What a CSS variable is in the present colour scheme. */
export const valueOf = (variable: string): string => getComputedStyle(document.body).getPropertyValue(variable);

/** A label with a mark of its colour before it. */
export function swatch(colour: string, label: string, line = "solid"): HTMLElement {
  const mark = element("i");
  mark.style.borderTop = `3px ${line} var(${colour})`;
  return element("span.swatch", mark, label);
}

/** A number with at most so many digits. */
export function figure(value: number | null | undefined, digits = 4): string {
  if (value === undefined) return "–";
  if (value === null || !Number.isFinite(value)) return "NaN";
  const [size, short] = [Math.abs(value), Number(value.toPrecision(digits))];
  return (size !== 0 && (size < 1e-3 || size >= 1e6) ? short.toExponential() : String(short)).replace(/^-/, "−");
}

/** A whole number with its thousands apart. */
export const count = (value: number): string => value.toLocaleString("en");

/** Seconds in the two units that matter. */
export function duration(seconds: number): string {
  if (seconds < 59.5) return `${Number(seconds.toFixed(seconds < 1 ? 2 : seconds < 10 ? 1 : 0))} s`;
  const [whole, minutes] = [Math.round(seconds), Math.round(seconds / 60)];
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
