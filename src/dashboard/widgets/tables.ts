import { html, setText } from './dom.js';
import { KeyedList, type Widget } from './keyed-list.js';

export type Fact = readonly [label: string, value: string];

/** Labels with their values. */
export function factList(className = ''): KeyedList<Fact> {
  return new KeyedList<Fact>(html('dl', { class: `facts ${className}` }), () => {
    const [term, definition] = [html('dt'), html('dd')];
    return {
      element: html('div', {}, term, definition),
      update([label, value]) {
        setText(term, label);
        setText(definition, value);
      },
    };
  });
}

/** A cell is text, or an element that its owner keeps up to date. */
export type Cell = string | HTMLElement;

function tableRow(scope: 'col' | 'row'): Widget<readonly Cell[]> {
  const element = html('tr');
  return {
    element,
    update(cells) {
      while (element.cells.length > cells.length) element.deleteCell(-1);
      cells.forEach((content, column) => {
        const cell =
          element.cells[column] ??
          element.appendChild(scope === 'col' || column === 0 ? html('th', { scope }) : html('td'));
        if (typeof content === 'string') setText(cell, content);
        else if (cell.firstChild !== content) cell.replaceChildren(content);
      });
    },
  };
}

/** The first row heads the columns, and the first cell of each row heads that row. */
export function table(label: string): Widget<readonly (readonly Cell[])[]> {
  const head = tableRow('col');
  const body = new KeyedList(html('tbody'), () => tableRow('row'));
  const content = html('table', { 'aria-label': label }, html('thead', {}, head.element), body.element);
  return {
    element: html('div', { class: 'table' }, content),
    update([headings, ...rows]) {
      head.update(headings);
      body.update(rows);
    },
  };
}
