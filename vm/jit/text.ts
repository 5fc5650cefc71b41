// Text as raw values. Where the bytes of a value are known,
// these go straight to the heap and the kernel.
import { type Instruction, Op } from '../../compiler/bytecode/opcodes';
import type { RoutineName } from '../../compiler/bytecode/routines';
import { PieceList } from '../../runtime/memory/piece-list';
import { StringPiece } from '../../runtime/printf/pieces';
import type { Format } from '../../runtime/printf/printf';
import { Delimiter, Printer } from '../../runtime/records/printer';
import { Cell, Has, State } from '../../runtime/values/cell';
import { charactersBetween, substringEnd, substringStart } from '../../runtime/values/characters';
import type { FieldTranslator } from './fields';
import {
  bare,
  list,
  type Surroundings,
  type TextRange,
  type Value,
  type ValueStack,
} from './values';

/** Up to this length, a constant is compared word by word in the code itself. */
const LONGEST_INLINE_TEXT = 16;

/**
 * Writes values behind one another.
 * Neighbours whose bytes are known take one call of the kernel together.
 */
class TextWriter {
  private pending: (TextRange | Cell | Delimiter)[] = [];

  constructor(
    private readonly unit: Surroundings,
    private readonly target: string,
  ) {}

  /** A cell is a constant. */
  add(piece: TextRange | Cell | Delimiter): void {
    this.pending.push(piece);
  }

  statement(code: string): void {
    this.flush();
    this.unit.statement(code);
  }

  flush(): void {
    const { unit, target, pending } = this;
    const { heap } = unit.machine.runtime;
    this.pending = [];
    if (pending.length <= 1)
      return pending.forEach((piece) => unit.statement(this.writeAlone(piece)));
    const pieces = new PieceList(heap, pending.length);
    pending.forEach((piece, index) => {
      if (piece instanceof Delimiter) return pieces.follow(index, piece.piece);
      if (piece instanceof Cell) return pieces.set(index, piece.start, piece.end);
      const [words, word] = [unit.bindings.bind('words', heap.words), pieces.wordOf(index)];
      unit.statement(`${words}[${word}] = ${piece.start}, ${words}[${word + 1}] = ${piece.end};`);
    });
    unit.statement(`${unit.bindings.bindNew('pieces', pieces)}.writeTo(${target});`);
  }

  private writeAlone(piece: TextRange | Cell | Delimiter): string {
    const { unit, target } = this;
    if (piece instanceof Delimiter)
      return `${unit.bindings.bindNew('delimiter', piece)}.writeTo(${target});`;
    if (piece instanceof Cell && piece.end - piece.start === 1)
      return `${target}.putByte(${piece.heap.bytes[piece.start]});`;
    return `${target}.putBytes(${piece.start}, ${piece.end});`;
  }
}

export class TextTranslator {
  private readonly stack: ValueStack;

  constructor(
    private readonly unit: Surroundings,
    private readonly fields: FieldTranslator,
  ) {
    this.stack = unit.stack;
  }

  /** Returns false if it has no better way than the routine itself. */
  translate(name: RoutineName, register: string): boolean {
    const { stack, fields } = this;
    switch (name) {
      case 'length':
        return stack.peek().field !== undefined && this.length();
      case 'index':
        return stack.peek(1).field !== undefined && this.indexOfConstant();
      case 'substr':
        return this.substring(register);
      case 'tolower':
      case 'toupper': {
        const [text] = stack.popSettled(1);
        const code = `${this.unit.routine(name)}(${register}, ${text.code})`;
        if (text.field === undefined) return this.pushResult(register, code);
        stack.push({
          code,
          isNumber: false,
          isStable: true,
          folded: { field: text.field, routine: name },
        });
        return true;
      }
      case 'matches': {
        if (stack.peek(1).field === undefined && !stack.peek(1).text) return false;
        const [text, regex] = stack.popSettled(2);
        const { start, end } = fields.textOf(text) as TextRange;
        stack.pushNumber(`(${regex.code}.test(${start}, ${end}) ? 1 : 0)`);
        return true;
      }
      case 'differ':
        return this.differFromConstant();
      default:
        return false;
    }
  }

  concatenate(register: string, count: number): void {
    const { unit, stack, fields } = this;
    const parts = stack
      .popSettled(count)
      .map((part) => (part.folded ? { ...part, code: stack.temporary(part.code) } : part));
    const cells = parts.filter(({ text, field }) => !text && field === undefined);
    const pieces = parts.map(
      (part) =>
        this.constantOf(part) ??
        fields.textOf(part) ?? { start: `${part.code}.start`, end: `${part.code}.end` },
    );
    // A long string is linked instead of copied.
    if (cells.length > 0)
      unit.statement(`if (${cells.map(({ code }) => `${code}.toShortText()`).join(' && ')}) {`);
    const writer = new TextWriter(unit, register);
    writer.statement(`${register}.clear();`);
    for (const piece of pieces) writer.add(piece);
    writer.flush();
    if (unit.machine.program.utf8) {
      const states = parts.map(({ code, field }) =>
        field === undefined ? `${code}.state` : `${fields.record}.fieldState`,
      );
      unit.statement(`${register}.state |= ${[Has.Ascii, ...new Set(states)].join(' & ')};`);
    }
    if (cells.length === 0) return void this.pushResult(register);
    unit.statement(
      `} else ${register}.clear()${parts.map(({ code }) => `.concatenate(${code})`).join('')};`,
    );
    stack.push({ code: register, isNumber: false, isStable: true });
  }

  /** `x = y`. A field needs no cell of its own for that, unless a format gives it a type. */
  assign(): void {
    const { unit, stack, fields } = this;
    const isRaw =
      stack.peek(1).field !== undefined &&
      stack.peek(1).field !== 0 &&
      stack.peek().isStable &&
      !unit.machine.runtime.inputFormat;
    const [value, { code: cell }] = isRaw ? stack.popSettled(2) : stack.popUnordered(2);
    const range = isRaw && fields.textOf(value);
    const unlessBorrowed = range
      ? `if (!${cell}.borrow(${range.start}, ${range.end}, ${fields.record}.fieldState)) `
      : '';
    unit.statement(`${unlessBorrowed}${cell}.assign(${bare(value.code)});`);
  }

  /** `x = x y` */
  append(): void {
    const { unit, stack, fields } = this;
    const { text, field } = stack.peek(1);
    const isKnown = (text !== undefined || field !== undefined) && stack.peek().isStable;
    const [value, { code: cell }] = isKnown ? stack.popSettled(2) : stack.popUnordered(2);
    const general = `${cell}.append(${bare(value.code)});`;
    const piece =
      isKnown &&
      (this.constantOf(value) ?? (field === undefined ? undefined : fields.textOf(value)));
    if (!piece) return unit.statement(general);
    const state = piece instanceof Cell ? piece.state : `${fields.record}.fieldState`;
    const writer = new TextWriter(unit, cell);
    writer.statement(`if (${cell}.makeExtensible(${state})) {`);
    writer.add(piece);
    writer.statement(`} else ${general}`);
  }

  print({ opcode, pops, operands: [mode] }: Instruction): void {
    const { unit, stack, fields } = this;
    const { streams, printer } = unit.machine.runtime;
    const values = stack.popSettled(pops);
    const [output, buffer] =
      mode < 0
        ? [
            unit.bindings.bind('stdout', streams.stdout),
            unit.bindings.bind('stdoutBuffer', streams.stdout.buffer),
          ]
        : ['output', 'output.buffer'];
    if (mode >= 0) stack.assign(output, `machine.output(${mode}, ${values.shift()?.code})`);
    unit.bindings.bind('printer', printer);
    if (opcode === Op.Printf) {
      this.format(buffer, values);
    } else if (printer.constructor !== Printer) {
      if (opcode === Op.PrintRecord)
        return unit.statement(`printer.record(${output}, ${fields.record}.whole());`);
      values.forEach(({ code }, index) =>
        unit.statement(`printer.${index === 0 ? 'first' : 'next'}(${output}, ${code});`),
      );
      return unit.statement(`printer.end(${output});`);
    } else {
      const writer = new TextWriter(unit, buffer);
      const unlessJoined =
        opcode === Op.PrintRecord ? `if (!${fields.record}.joinInto(${buffer})) ` : '';
      (opcode === Op.PrintRecord ? [fields.constant(0)] : values).forEach((value, index) => {
        if (index > 0) writer.add(printer.separator);
        this.write(writer, value, `${unlessJoined}printer.value(${buffer}, ${value.code});`);
      });
      writer.add(printer.terminator);
      writer.flush();
    }
    unit.statement(`${output}.commit();`);
  }

  sprintf(register: string, count: number): void {
    const values = this.stack.popSettled(count);
    this.unit.statement(`${register}.clear();`);
    this.format(register, values);
    this.pushResult(register);
  }

  /** A constant format is unrolled, so that each of its pieces has a call site of its own. */
  private format(target: string, [format, ...values]: readonly Value[]): void {
    const { unit } = this;
    const {
      objects,
      runtime: { context },
    } = unit.machine;
    const known = format.object === undefined ? undefined : (objects[format.object] as Format);
    if (!known?.pieces || values.length < known.argumentCount)
      return unit.statement(
        `${format.code}.write(${target}, [${list(values)}], 0, ${values.length});`,
      );
    const writer = new TextWriter(unit, target);
    let next = 0;
    known.pieces.forEach((piece, index) => {
      const part = known.parts[index];
      if (typeof part === 'string') {
        const literal = context.newCell().clear();
        literal.putString(part);
        return writer.add(literal);
      }
      const value = values[next++];
      const name = unit.bindings.bind(`${format.code}_piece${index}`, piece);
      if (piece instanceof StringPiece)
        return this.write(writer, value, `${name}.write(${target}, ${value.code});`);
      const number = 'cs'.includes(part.specification.conversion)
        ? undefined
        : this.fields.numberOf(value);
      const argument = number
        ? `${unit.bindings.bindNew('argument', context.newCell())}.setNumber(${bare(number)})`
        : value.code;
      writer.statement(`${name}.write(${target}, ${argument});`);
    });
    writer.flush();
  }

  /** `otherwise` writes a value whose bytes are not known. */
  private write(writer: TextWriter, value: Value, otherwise: string): void {
    const text = this.constantOf(value) ?? this.fields.textOf(value);
    if (text) writer.add(text);
    else writer.statement(otherwise);
  }

  private constantOf({ object, text }: Value): Cell | undefined {
    return object === undefined || !text ? undefined : (this.unit.machine.objects[object] as Cell);
  }

  private length(): true {
    const [text] = this.stack.popRaw(1);
    const { start, end } = this.fields.textOf(text) as TextRange;
    const { isPlain } = this.fields;
    const bytes = `(${end} - ${start})`;
    const code = isPlain
      ? `(${isPlain} ? ${bare(bytes)} : ${this.unit.routine('length')}(${text.code}))`
      : bytes;
    this.stack.push({ code, isNumber: true, isStable: false, atMost: isPlain && bytes });
    return true;
  }

  private indexOfConstant(): boolean {
    const { unit, stack, fields } = this;
    const { heap, context } = unit.machine.runtime;
    const constant = this.constantOf(stack.peek());
    const length = constant ? constant.end - constant.start : 0;
    if (!constant || length === 0) return false;
    const [text, part] = stack.popSettled(2);
    const { start, end } = fields.textOf(text) as TextRange;
    const search =
      length === 1
        ? `findByte(${start}, ${end}, ${heap.bytes[constant.start]})`
        : `findBytes(${start}, ${end}, ${constant.start}, ${length})`;
    const found = stack.temporary(`${unit.bindings.bind('kernel', heap.kernel)}.${search}`);
    const { isPlain } = fields;
    const before = isPlain
      ? `${isPlain} ? ${found} - ${start} : ${unit.bindings.bind('charactersBetween', charactersBetween)}(${text.code}, ${start}, ${found})`
      : `${found} - ${start}`;
    const general = `${unit.routine('index')}(${list([text, part])})`;
    stack.pushNumber(
      `(${unit.bindings.bind('context', context)}.ignoreCase === true ? ${general} : ${found} < 0 ? 0 : (${before}) + 1)`,
    );
    return true;
  }

  private substring(register: string): true {
    const { unit, stack, fields } = this;
    const [text, first, count] = stack.popSettled(3);
    const general = `${unit.routine('substr')}(${register}, ${list([text, first, count])})`;
    const isCharacter = count.code === '1';
    if (text.field === undefined) {
      // A long result is a string whose bytes are only lent, so its range is not known.
      unit.statement(`${general};`);
      stack.push({ code: register, isNumber: false, isStable: true, isCharacter });
      return true;
    }
    const whole = fields.textOf(text) as TextRange;
    const [start, end] = [stack.newVariable(), stack.newVariable()];
    const from = `${unit.bindings.bind('substringStart', substringStart)}(${whole.start}, ${whole.end}, ${first.code})`;
    const to =
      count.code === 'Infinity'
        ? whole.end
        : `${unit.bindings.bind('substringEnd', substringEnd)}(${start}, ${whole.end}, ${count.code})`;
    const { isPlain } = fields;
    unit.statement(`${isPlain ? `if (${isPlain}) ` : ''}${start} = ${from}, ${end} = ${to};`);
    if (isPlain) unit.statement(`else ({ start: ${start}, end: ${end} } = ${general});`);
    const state = isPlain ? `${State.StringText} | ${isPlain}` : State.StringText;
    stack.push({
      code: `${register}.setView(${start}, ${end}, ${state})`,
      isNumber: false,
      isStable: true,
      text: { start, end },
      isCharacter,
    });
    return true;
  }

  /** A constant string makes it a comparison of bytes, whatever the other side is. */
  private differFromConstant(): boolean {
    const { unit, stack, fields } = this;
    const { heap, context } = unit.machine.runtime;
    const constant = this.constantOf(stack.peek());
    const length = constant ? constant.end - constant.start : Infinity;
    if (!constant || length > LONGEST_INLINE_TEXT) return false;
    const [value, right] = stack.popSettled(2);
    const other = value.folded ? { ...value, code: stack.temporary(value.code) } : value;
    const general = `${unit.routine('differ')}(${list([other, right])})`;
    const known = fields.textOf(other);
    const { start, end } = known ?? { start: `${other.code}.start`, end: `${other.code}.end` };
    const isOdd = `${unit.bindings.bind('context', context)}.ignoreCase === true${known ? '' : ` || !(${other.code}.state & ${Has.Text})`}`;
    const tests = [`${end} - ${start} === ${length}`];
    for (let at = 0; at < length; at += 4) {
      const shift = 8 * Math.max(at + 4 - length, 0);
      const word = `${unit.bindings.bind('view', heap.view)}.getInt32(${start} + ${at}, true)`;
      tests.push(
        `${word}${shift > 0 ? ` << ${shift}` : ''} === ${heap.view.getInt32(constant.start + at, true) << shift}`,
      );
    }
    stack.pushNumber(`(${isOdd} ? ${general} : ${tests.join(' && ')} ? 0 : 1)`);
    return true;
  }

  /** For a register that holds a text once `code` has run. */
  private pushResult(register: string, code?: string): true {
    if (code) this.unit.statement(`${code};`);
    this.stack.push({
      code: register,
      isNumber: false,
      isStable: true,
      text: { start: `${register}.start`, end: `${register}.end` },
    });
    return true;
  }
}
