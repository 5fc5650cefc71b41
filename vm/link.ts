import type { ObjectSlot, Program } from '../compiler/bytecode/program';
import { Format } from '../runtime/printf/printf';
import { RecordMatcher } from '../runtime/records/record-matcher';
import { Regex } from '../runtime/regex/regex';
import type { Runtime } from '../runtime/runtime';
import { Cell } from '../runtime/values/cell';
import type { Reference } from './routines/signatures';

/** A name is there only for error messages. */
export type LinkedObject = Reference | string;

/** Fills the tables of one run with what the program's slots describe. */
export function link(program: Program, runtime: Runtime): LinkedObject[] {
  program.numbers.forEach((slot, index) => {
    if (slot.kind === 'constant') runtime.numbers[index] = slot.value;
  });
  return program.objects.map((slot) => linkObject(slot, program, runtime));
}

function linkObject(
  slot: ObjectSlot,
  { utf8, dialect }: Program,
  { context, heap, globals, record, input }: Runtime,
): LinkedObject {
  const regexOf = (source: string): Regex =>
    new Regex(heap, source, { utf8, dialect, ignoreCase: false });
  switch (slot.kind) {
    case 'register':
    case 'unset':
      return new Cell(context);
    case 'string':
      return new Cell(context, true).setString(slot.text).toText();
    case 'typedRegex':
      return new Cell(context, true).setRegex(slot.text);
    case 'regex':
      return regexOf(slot.text);
    case 'matcher':
      return new RecordMatcher(regexOf(slot.text), record, input);
    case 'format':
      return new Format(context, slot.text);
    case 'name':
      return slot.text;
    case 'variable':
      return globals.cell(slot.name);
    case 'array':
      return globals.array(slot.name);
  }
}
