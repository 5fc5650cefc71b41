import { Heap } from '../../runtime/memory/heap';
import { Edges } from '../../runtime/records/edges';
import { RecordReader } from '../../runtime/records/reader';
import {
  ByteSeparator,
  type RecordSeparator,
  RegexSeparator,
} from '../../runtime/records/separators';
import {
  BlankSplitter,
  ByteSplitter,
  RegexSplitter,
  type Splitter,
} from '../../runtime/records/splitters';
import { Regex } from '../../runtime/regex/regex';
import { AwkArray } from '../../runtime/values/arrays/array';
import { State } from '../../runtime/values/cell';
import { ScalarContext } from '../../runtime/values/context';
import type { DataKind } from '../data/generator';
import { type Ranges, Sample, totalLength } from './sample';

export interface Work {
  /** The records, fields or keys that one run handles, and their bytes. */
  readonly items: number;
  readonly bytes: number;
  /** Returns something that depends on all the work, so that V8 cannot drop any. */
  run(): number;
}

const INTEGERS_PER_RUN = 100_000;

/** Each task by name. A task is set up only when it is called. */
export const TASKS: Readonly<Record<string, (rig: Rig) => Work>> = {
  'reader/lines': (rig) => rig.read('access', new ByteSeparator(rig.heap, 10)),
  'reader/short-lines': (rig) => rig.read('prose', new ByteSeparator(rig.heap, 10)),
  'reader/regex': (rig) => rig.read('access', new RegexSeparator(rig.regex('\r?\n'))),
  'splitter/blanks': (rig) => rig.split('access', new BlankSplitter(rig.heap)),
  'splitter/commas': (rig) => rig.split('csv', new ByteSplitter(rig.heap, 44)),
  'splitter/regex': (rig) =>
    rig.split('access', new RegexSplitter(rig.context, rig.regex('[][ "]+'))),
  'numbers/parse-integer': (rig) => rig.parse(rig.sample('access').column(10, ' ')),
  'numbers/parse-fraction': (rig) => rig.parse(rig.sample('csv').column(6, ',')),
  'numbers/format-integer': (rig) => rig.format(1),
  'numbers/format-fraction': (rig) => rig.format(7),
  'table/count-words': (rig) => rig.count(rig.sample('prose').words()),
  'table/count-paths': (rig) => rig.count(rig.sample('access').column(7, ' ')),
  'table/dense-integers': (rig) => rig.fill(1),
  'table/sparse-integers': (rig) => rig.fill(7919),
  'regex/literal': (rig) => rig.match('Macintosh'),
  'regex/alternatives': (rig) => rig.match('(bot|spider|crawler)/[0-9]+\\.[0-9]'),
  'regex/no-literal': (rig) => rig.match('[a-z]+[0-9][A-Z]'),
};

/** What the tasks are made from. */
export class Rig {
  readonly heap = new Heap();
  readonly context = new ScalarContext(this.heap, { utf8: true });

  sample(kind: DataKind): Sample {
    return new Sample(this.heap, kind);
  }

  regex(source: string): Regex {
    return new Regex(this.heap, source, { utf8: true, ignoreCase: false, dialect: 'gawk' });
  }

  read(kind: DataKind, separator: RecordSeparator): Work {
    const { bytes, lines } = this.sample(kind);
    const host = { heap: this.heap, separator, beforeOverwrite: (): void => {} };
    const run = (): number => {
      let position = 0;
      const read = (into: Buffer, at: number, length: number): number => {
        const count = bytes.copy(into, at, position, Math.min(position + length, bytes.length));
        position += count;
        return count;
      };
      const reader = new RecordReader(host, { read, close: () => 0 });
      let records = 0;
      while (reader.next()) records++;
      reader.release();
      return records;
    };
    return { items: lines.length / 2, bytes: bytes.length, run };
  }

  split(kind: DataKind, splitter: Splitter): Work {
    const edges = new Edges(this.heap);
    return overRanges(this.sample(kind).lines, (start, end) =>
      edges.splitAll(splitter, start, end),
    );
  }

  parse(numbers: Ranges): Work {
    const { parser } = this.context;
    return overRanges(numbers, (start, end) => parser.parse(start, end));
  }

  format(divisor: number): Work {
    const cell = this.context.newCell();
    return overIntegers((value) => cell.setNumber(value / divisor).toText().end);
  }

  count(keys: Ranges): Work {
    const array = new AwkArray(this.context, 'counts');
    const key = this.context.newCell();
    return overRanges(keys, (start, end) =>
      array.add(array.slotOfCell(key.setView(start, end, State.InputText)), 1),
    );
  }

  fill(stride: number): Work {
    const array = new AwkArray(this.context, 'numbers');
    return overIntegers((value) => {
      if (value === 1) array.clear();
      return array.add(array.slotOfNumber(value * stride), 1);
    });
  }

  match(source: string): Work {
    const regex = this.regex(source);
    return overRanges(this.sample('access').lines, (start, end) => Number(regex.test(start, end)));
  }
}

function overRanges(ranges: Ranges, visit: (start: number, end: number) => number): Work {
  const run = (): number => {
    let sum = 0;
    for (let i = 0; i < ranges.length; i += 2) sum += visit(ranges[i], ranges[i + 1]);
    return sum;
  };
  return { items: ranges.length / 2, bytes: totalLength(ranges), run };
}

function overIntegers(visit: (value: number) => number): Work {
  const run = (): number => {
    let sum = 0;
    for (let value = 1; value <= INTEGERS_PER_RUN; value++) sum += visit(value);
    return sum;
  };
  return { items: INTEGERS_PER_RUN, bytes: 0, run };
}
