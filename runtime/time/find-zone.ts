import { existsSync, readFileSync, statSync } from 'node:fs';
import { findIntlZone } from './intl-zone';
import { parsePosixZone, unknownZone } from './posix-zone';
import { parseTzifZone } from './tzif-zone';
import { fixedZone, type Zone } from './zone';

const SYSTEM_ZONE_FILE = '/etc/localtime';
const SYSTEM_ZONE_DIRECTORY = '/usr/share/zoneinfo';
const LARGEST_ZONE_FILE = 1 << 20;

/** The zone that a value of TZ stands for. */
export function findZone(
  setting: string | undefined,
  directory: string = process.env.TZDIR || SYSTEM_ZONE_DIRECTORY,
): Zone {
  if (setting === undefined)
    return readZoneFile(SYSTEM_ZONE_FILE) ?? findIntlZone(undefined) ?? fixedZone('UTC', 0);
  const name = setting.startsWith(':') ? setting.slice(1) : setting;
  if (name === '') return fixedZone('UTC', 0);
  return (
    readZoneFile(name.startsWith('/') ? name : `${directory}/${name}`) ??
    parsePosixZone(name) ??
    (existsSync(directory) ? undefined : findIntlZone(name)) ??
    unknownZone(name)
  );
}

function readZoneFile(path: string): Zone | undefined {
  let file: Buffer;
  try {
    const status = statSync(path);
    if (!status.isFile() || status.size > LARGEST_ZONE_FILE) return undefined;
    file = readFileSync(path);
  } catch {
    // As in the C library, a name that cannot be read as a file is tried as a rule.
    return undefined;
  }
  return parseTzifZone(file);
}
