import { remembered } from '../model/remembered.js';
import { button, setText } from './dom.js';

const chosen = remembered('localStorage', 'phaselock-theme');
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const colours = new Map<string, string>();

const systemTheme = (): string => (systemIsDark.matches ? 'dark' : 'light');

/** A colour of the style sheet, for drawing on a canvas. */
export function colour(name: string): string {
  const value = colours.get(name) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  colours.set(name, value);
  return value;
}

/** Follows the system until it is pressed, and again once it is pressed back. */
export function themeButton(changed: () => void): HTMLButtonElement {
  const other = (): string => ((chosen.get() ?? systemTheme()) === 'dark' ? 'light' : 'dark');
  const apply = (): void => {
    document.documentElement.dataset.theme = chosen.get() ?? systemTheme();
    colours.clear();
    setText(element, other() === 'dark' ? 'Dark' : 'Light');
    element.ariaLabel = `${element.textContent} theme`;
  };
  const change = (): void => {
    apply();
    changed();
  };
  const element = button('', () => {
    chosen.set(other() === systemTheme() ? null : other());
    change();
  });
  systemIsDark.addEventListener('change', change);
  apply();
  return element;
}
