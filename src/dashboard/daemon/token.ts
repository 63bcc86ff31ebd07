import { remembered } from '../model/remembered.js';
import { button, html } from '../widgets/dom.js';

export const token = remembered('sessionStorage', 'phaselock-token');

let asking: Promise<boolean> | null = null;

function showDialog(refused: boolean): Promise<boolean> {
  const input = html('input', {
    type: 'password',
    required: '',
    autocomplete: 'current-password',
    // A header can hold nothing else.
    pattern: '[ -~]+',
    title: 'Letters, digits and punctuation of ASCII',
  });
  const form = html(
    'form',
    { method: 'dialog' },
    html('h2', { id: 'token-title' }, 'This needs the token'),
    html('p', {}, 'It is server.token in the configuration, or PHASELOCK_TOKEN. This tab keeps it until it is closed.'),
    html('label', {}, 'Token', input),
    html('p', { class: 'refusal', role: 'alert' }, refused ? 'The daemon refused that token.' : ''),
    html(
      'div',
      { class: 'buttons' },
      html('button', { class: 'primary' }, 'Continue'),
      button('Cancel', () => dialog.close()),
    ),
  );
  const dialog = document.body.appendChild(html('dialog', { 'aria-labelledby': 'token-title' }, form));
  dialog.showModal();
  return new Promise((resolve) => {
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      token.set(input.value.trim());
      dialog.close('given');
    });
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve(dialog.returnValue === 'given');
    });
  });
}

/** Resolves with whether one was given. Requests that are refused together share one question. */
export function askForToken(refused: boolean): Promise<boolean> {
  return (asking ??= showDialog(refused).finally(() => (asking = null)));
}
