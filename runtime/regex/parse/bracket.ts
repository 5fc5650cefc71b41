import { CharSet } from './char-set';
import { type NamedClass, namedClass } from './named-classes';
import type { PatternReader } from './reader';

/** Reads a bracket expression from behind its `[`. */
export function readBracket(reader: PatternReader): CharSet {
  const set = new CharSet(reader.options);
  const negated = reader.accept('^');
  do readMember(reader, set);
  while (!reader.accept(']'));
  return negated ? set.negate() : set;
}

function readMember(reader: PatternReader, set: CharSet): void {
  if (reader.accept('[:')) {
    set.addClass(readClass(reader));
  } else if (reader.accept('[=')) {
    set.addEquivalents(readElement(reader, '=]'));
  } else {
    const first = readRangeEnd(reader);
    const isRange = reader.peek(1) !== ']' && reader.accept('-');
    const last = isRange ? readRangeEnd(reader) : first;
    if (last < first) reader.fail('a range ends before it starts');
    set.addRange(first, last);
  }
}

function readClass(reader: PatternReader): NamedClass {
  const close = reader.text.indexOf(':]', reader.at);
  if (close < 0) reader.fail('unmatched [:');
  const name = reader.text.slice(reader.at, close);
  reader.at = close + 2;
  return namedClass(name) ?? reader.fail(`unknown character class [:${name}:]`);
}

function readRangeEnd(reader: PatternReader): number {
  if (reader.accept('[.')) return readElement(reader, '.]');
  if (reader.accept('[:') || reader.accept('[=')) reader.fail('a range ends in a class');
  reader.accept('\\');
  return readCharacter(reader);
}

function readElement(reader: PatternReader, close: string): number {
  const character = readCharacter(reader);
  if (!reader.accept(close))
    reader.fail(`[${close[0]} must be followed by one character and ${close}`);
  return character;
}

function readCharacter(reader: PatternReader): number {
  if (reader.peek() === '') reader.fail('unmatched [');
  return reader.readCharacter();
}
