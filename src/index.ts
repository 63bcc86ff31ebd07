export { Receiver, type ReceiverReport, type ReceiverSettings } from './pipeline/receiver.js';
