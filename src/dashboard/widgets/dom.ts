// The page is built from nodes and never from markup, so text from the air cannot become anything else.

type Attributes = Record<string, string | number>;
type Child = Node | string;

function fill<Target extends Element>(element: Target, attributes: Attributes, children: Child[]): Target {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function button(label: Child, press: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = html('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', press);
  return element;
}

/** A titled box. `tools` stand beside the title. */
export function panel(title: string, className: string, tools: Child[], ...children: Child[]): HTMLElement {
  const header = html('header', {}, html('h3', {}, title), ...tools);
  return html('section', { class: `panel ${className}`, 'aria-label': title }, header, ...children);
}

/** Writes only a change: that spares a layout, keeps a selection, and keeps a screen reader from repeating itself. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(element: Element, name: string, value: string | boolean): void {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
}

export function setShown(element: Element, shown: boolean): void {
  element.toggleAttribute('hidden', !shown);
}
