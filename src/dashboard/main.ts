import type { ReceiverStatus } from '../common/status.js';
import './styles/base.css';

const receivers = (await (await fetch('api/v1/receivers')).json()) as ReceiverStatus[];
for (const { id, state } of receivers)
  document.body.appendChild(document.createElement('p')).textContent = `${id}: ${state}`;
