const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/** `412 MB of 1.0 GB (41%), 380 MB/s, 0:02 left`. A total that is unknown, or proved too low, is left out. */
export function describeProgress(bytes: number, total: number, seconds: number): string {
  const rate = bytes / seconds;
  if (!(bytes > 0 && bytes <= total)) return `${size(bytes)}, ${size(rate)}/s`;
  return `${size(bytes)} of ${size(total)} (${Math.floor((100 * bytes) / total)}%), ${size(rate)}/s, ${duration((total - bytes) / rate)} left`;
}

export function describeResult(bytes: number, seconds: number): string {
  return `read ${size(bytes)} in ${seconds < 60 ? `${seconds.toFixed(1)} s` : duration(seconds)}, ${size(bytes / seconds)}/s`;
}

function size(bytes: number): string {
  let unit = 0;
  for (; bytes >= 999.5 && unit < UNITS.length - 1; unit++) bytes /= 1000;
  return `${bytes.toFixed(unit > 0 && bytes < 9.95 ? 1 : 0)} ${UNITS[unit]}`;
}

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const twoDigits = (value: number): string => String(value).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}
