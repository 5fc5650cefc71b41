// The compiled zone files of the system, as RFC 8536 describes them.
import { parsePosixZone } from './posix-zone';
import { type LocalTimeType, Period, type Zone } from './zone';

const HEADER_SIZE = 44;
const TYPE_SIZE = 6;
/** Buckets of 48 days, for 136 years either side of 1970. */
const BUCKET_SECONDS = 2 ** 22;
const BUCKETS = 2048;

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
  if (file.length < start + HEADER_SIZE || file.toString('latin1', start, start + 4) !== 'TZif')
    return undefined;
  const [utcFlags, standardFlags, leapSeconds, transitionCount, typeCount, nameBytes] = Array.from(
    { length: 6 },
    (_, index) => file.readUInt32BE(start + 20 + 4 * index),
  );
  const times = start + HEADER_SIZE;
  const typeIndexes = times + transitionCount * timeSize;
  const types = typeIndexes + transitionCount;
  const names = types + typeCount * TYPE_SIZE;
  const end = names + nameBytes + leapSeconds * (timeSize + 4) + standardFlags + utcFlags;
  return end <= file.length
    ? { timeSize, transitionCount, typeCount, times, typeIndexes, types, names, end }
    : undefined;
}

function readType(file: Buffer, block: Block, index: number): LocalTimeType {
  const at = block.types + index * TYPE_SIZE;
  const name = block.names + file[at + 5];
  return {
    offset: file.readInt32BE(at),
    isDst: file[at + 4] !== 0,
    abbreviation: file.toString('latin1', name, file.indexOf(0, name)),
  };
}

class TableZone implements Zone {
  /** For each bucket of time, the period at its start. The first and the last bucket have no outer end. */
  private readonly firstPeriods = new Int32Array(BUCKETS);

  /** The rule for the `future` takes the place of the last period. */
  constructor(
    private readonly periods: readonly Period[],
    private readonly future: Zone | undefined,
  ) {
    for (let bucket = 1; bucket < BUCKETS; bucket++) {
      this.firstPeriods[bucket] = this.indexAt(
        (bucket - BUCKETS / 2) * BUCKET_SECONDS,
        this.firstPeriods[bucket - 1],
      );
    }
  }

  periodAt(seconds: number): Period {
    const { periods, future } = this;
    const bucket = Math.max(
      0,
      Math.min(Math.floor(seconds / BUCKET_SECONDS) + BUCKETS / 2, BUCKETS - 1),
    );
    const listed = periods[this.indexAt(seconds, this.firstPeriods[bucket | 0])];
    if (listed.end !== Infinity || future === undefined) return listed;
    const period = future.periodAt(seconds);
    return period.start < listed.start ? new Period(period, listed.start, period.end) : period;
  }

  private indexAt(seconds: number, earliest: number): number {
    let index = earliest;
    while (seconds >= this.periods[index].end) index++;
    return index;
  }
}
