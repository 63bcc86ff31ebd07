import type { ReceiverStatus } from '../../common/status.js';
import { formatHertz } from '../../common/units.js';
import { request, type ApiError } from '../daemon/client.js';
import { button, html, panel, setAttribute, setText } from '../widgets/dom.js';
import { SimulationControls } from './simulation-controls.js';

/** These play samples that were tuned elsewhere. */
const UNTUNABLE_SOURCES = ['file', 'stdin'];

/** Shows what the receiver is set to, except while someone has it in hand. */
class Field {
  readonly input = html('input', { type: 'text', autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false' });
  readonly element: HTMLElement;
  edited = false;

  constructor(
    label: string,
    private readonly hint: string,
  ) {
    this.element = html('label', { class: 'field' }, html('span', {}, label), this.input);
    this.input.addEventListener('input', () => (this.edited = true));
    this.input.addEventListener('keydown', ({ key }) => (this.edited &&= key !== 'Escape'));
  }

  update(value: string, enabled = true): void {
    if (!this.edited && this.input.value !== value) this.input.value = value;
    if (this.input.disabled === enabled) this.input.disabled = !enabled;
    setAttribute(this.input, 'placeholder', enabled ? this.hint : 'as recorded');
  }
}

export class Controls {
  readonly element: HTMLElement;
  private readonly fields = {
    frequency: new Field('Frequency', 'such as 435.2M'),
    gain: new Field('Gain', 'in dB, or auto'),
    offset: new Field('Offset', 'such as -25k'),
  };
  private readonly refusal = html('p', { class: 'refusal', role: 'alert' });
  private readonly simulation = new SimulationControls((change) => this.change('PATCH', '/simulation', change));

  constructor(private readonly receiver: string) {
    const reset = button('Reset', () => void this.change('POST', '/reset'), {
      title: 'Drop the lock and acquire again',
    });
    const buttons = html('div', { class: 'buttons' }, html('button', { class: 'primary' }, 'Apply'), reset);
    const form = html('form', {}, ...Object.values(this.fields).map(({ element }) => element), buttons);
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.retune();
    });
    this.element = panel(
      'Controls',
      'controls',
      [],
      html('div', { class: 'forms' }, form, this.simulation.element),
      this.refusal,
    );
  }

  update(status: ReceiverStatus): void {
    const { type, frequency, gain, offset } = status.source;
    const tunable = !UNTUNABLE_SOURCES.includes(type);
    this.fields.frequency.update(frequency === null ? '' : formatHertz(frequency, 'Hz', 12), tunable);
    this.fields.gain.update(gain ?? '', tunable);
    this.fields.offset.update(formatHertz(offset, 'Hz', 12));
    this.simulation.update(status);
  }

  /** Sends only what was edited, since a new frequency costs the lock and a new gain does not. */
  private async retune(): Promise<void> {
    const edited = Object.entries(this.fields).filter(([, field]) => field.edited);
    const body = Object.fromEntries(edited.map(([name, { input }]) => [name, input.value.trim()]));
    if (edited.length === 0) setText(this.refusal, '');
    else if (await this.change('PATCH', '', body)) for (const [, field] of edited) field.edited = false;
  }

  /** Resolves with whether the daemon took it. If not, its reason is shown. */
  private async change(method: string, path: string, body?: object): Promise<boolean> {
    const refusal = await request(method, `receivers/${this.receiver}${path}`, body).then(
      () => '',
      (error: ApiError) => error.message,
    );
    setText(this.refusal, refusal);
    return refusal === '';
  }
}
