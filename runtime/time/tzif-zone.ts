// The compiled zone files of the system, as RFC 8536 describes them.
import { parsePosixZone } from './posix-zone';
import { type LocalTimeType, Period, type Zone } from './zone';

const HEADER_SIZE = 44;
const TYPE_SIZE = 6;

/** Where the parts of one data block lie. */
interface Block {
  readonly timeSize: number;
  readonly transitionCount: number;
  readonly typeCount: number;
  readonly times: number;
  readonly typeIndexes: number;
  readonly types: number;
  readonly names: number;
  readonly end: number;
}

/** Returns undefined if the file is of another kind, or damaged. */
export function parseTzifZone(file: Buffer): Zone | undefined {
  const narrow = locateBlock(file, 0, 4);
  const block = narrow !== undefined && file[4] !== 0 ? locateBlock(file, narrow.end, 8) : narrow;
  if (block === undefined) return undefined;
  const types = Array.from({ length: block.typeCount }, (_, index) => readType(file, block, index));
  const periods: Period[] = [];
  let type: LocalTimeType | undefined = types[0];
  let start = -Infinity;
  for (let index = 0; index < block.transitionCount && type !== undefined; index++) {
    const at = block.times + index * block.timeSize;
    const end = block.timeSize === 8 ? Number(file.readBigInt64BE(at)) : file.readInt32BE(at);
    periods.push(new Period(type, start, end));
    type = types[file[block.typeIndexes + index]];
    start = end;
  }
  if (type === undefined) return undefined;
  periods.push(new Period(type, start, Infinity));
  return new TableZone(periods, parsePosixZone(file.toString('latin1', block.end).trim()));
}

function locateBlock(file: Buffer, start: number, timeSize: number): Block | undefined {
  if (file.length < start + HEADER_SIZE || file.toString('latin1', start, start + 4) !== 'TZif') return undefined;
  const [utcFlags, standardFlags, leapSeconds, transitionCount, typeCount, nameBytes] =
    Array.from({ length: 6 }, (_, index) => file.readUInt32BE(start + 20 + 4 * index));
  const times = start + HEADER_SIZE;
  const typeIndexes = times + transitionCount * timeSize;
  const types = typeIndexes + transitionCount;
  const names = types + typeCount * TYPE_SIZE;
  const end = names + nameBytes + leapSeconds * (timeSize + 4) + standardFlags + utcFlags;
  return end <= file.length ? { timeSize, transitionCount, typeCount, times, typeIndexes, types, names, end } : undefined;
}

function readType(file: Buffer, block: Block, index: number): LocalTimeType {
  const at = block.types + index * TYPE_SIZE;
  const name = block.names + file[at + 5];
  return { offset: file.readInt32BE(at), isDst: file[at + 4] !== 0, abbreviation: file.toString('latin1', name, file.indexOf(0, name)) };
}

class TableZone implements Zone {
  /** The rule for the `future` takes the place of the last period. */
  constructor(private readonly periods: readonly Period[], private readonly future: Zone | undefined) {}

  periodAt(seconds: number): Period {
    const { periods, future } = this;
    let low = 0;
    let high = periods.length - 1;
    const { start } = periods[high];
    if (seconds >= start && future !== undefined) {
      const period = future.periodAt(seconds);
      return period.start < start ? new Period(period, start, period.end) : period;
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (seconds < periods[middle].end) high = middle;
      else low = middle + 1;
    }
    return periods[low];
  }
}
