import { codeOf, messageOf } from './errors.js';

/** `prefix` turns "port" and "host" into what the user has to change: "--" or "the output's ". */
export function describeListenError(
  error: unknown,
  { host, port }: { host: string; port: number },
  prefix: string,
): string {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `Port ${port} on ${host} is in use. Stop the program that has it, or choose another with ${prefix}port.`;
    case 'EACCES':
      return `Port ${port} is not open to this user. Choose one above 1023 with ${prefix}port.`;
    default:
      return `Cannot listen on ${host} (${messageOf(error)}). Give an address of this machine with ${prefix}host.`;
  }
}

/** "127.0.0.1:8400" or "[::1]:8400" */
export function hostAndPort(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
