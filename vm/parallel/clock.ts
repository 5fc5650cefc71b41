/** In milliseconds. The first use of `performance` would take two of them. */
export function now(): number {
  return process.uptime() * 1000;
}
