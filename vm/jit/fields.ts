// Fields as raw values: two offsets, a number from the batch's column,
// or a code that stands for a key.
import { ANY_FIELD, type BatchColumn, type ColumnTables } from '../../runtime/records/batch';
import { KeyColumn, KeyDictionary, NumberColumn, SlotCache } from '../../runtime/records/columns';
import type { NamedField } from '../../runtime/records/preview';
import { MOST_WANTED } from '../../runtime/records/record';
import type { AwkArray } from '../../runtime/values/arrays/array';
import { type Cell, Has } from '../../runtime/values/cell';
import type { Machine } from '../machine';
import { FIELD_COUNT } from './effects';
import { list, type Surroundings, type TextRange, type Value } from './values';

/**
 * The columns that all generated code of a run shares.
 * Each is made when some code first asks for it.
 */
export class Columns {
  private readonly numbers = new Map<number, NumberColumn>();
  private readonly keys = new Map<number, KeyColumn>();
  private readonly caches = new Map<string, SlotCache>();
  private readonly dictionary: KeyDictionary;

  constructor(private readonly machine: Machine) {
    this.dictionary = new KeyDictionary(machine.runtime.context);
  }

  /** Returns nothing if the name must be looked up in each record. */
  named(name: Cell): NamedField | undefined {
    const {
      routines,
      runtime: {
        input: { batch },
        inputFormat,
        context,
      },
    } = this.machine;
    const known = batch.previewer.fields.find((field) => field.name.toString() === name.toString());
    if (known || !inputFormat?.names) return known;
    const result = context.newCell();
    batch.restart();
    return batch.previewer.add(name, () => routines.namedField(result, name));
  }

  numbersOf(field: number): NumberColumn {
    const { record, input } = this.machine.runtime;
    return this.column(
      this.numbers,
      field,
      () => new NumberColumn(field, record, input.batch.tablesFor(field)),
    );
  }

  /** `array` is an index into the program's objects. */
  slotsOf(array: number, field: number, routine?: 'tolower' | 'toupper'): SlotCache {
    const {
      objects,
      routines,
      runtime: { context, record, input },
    } = this.machine;
    const name = `${array} ${field} ${routine}`;
    const known = this.caches.get(name);
    if (known) return known;
    const column = this.column(
      this.keys,
      field,
      () => new KeyColumn(field, this.dictionary, input.batch.tablesFor(field)),
    );
    const folded = context.newCell();
    const keyOf = routine && ((text: Cell): Cell => routines[routine](folded, text));
    const named = input.batch.previewer.fields.find(({ pair }) => pair === field);
    const cache = new SlotCache(
      column,
      named ? { field: () => named.read() } : record,
      objects[array] as AwkArray,
      keyOf,
    );
    this.caches.set(name, cache);
    return cache;
  }

  private column<Kind extends BatchColumn>(
    columns: Map<number, Kind>,
    field: number,
    create: () => Kind,
  ): Kind {
    const column = columns.get(field) ?? create();
    if (!columns.has(field)) this.machine.runtime.input.batch.addColumn(column);
    columns.set(field, column);
    return column;
  }
}

/** Starts the name of a known variable that holds nothing about the record. */
export const LASTING = 'arrayIn_';

/**
 * Translates the reading of fields, so that each thing about one is worked out once for a record.
 */
export class FieldTranslator {
  /** The variables that hold something about the present record on every path to here. */
  known = new Set<string>();

  /**
   * `assigned` holds the fields that may have been given a value by now.
   * Those are read through their cells.
   */
  constructor(
    private readonly unit: Surroundings,
    private readonly columns: Columns,
    readonly assigned: Set<number>,
  ) {}

  /** `$0`, or a field with a constant index. */
  constant(field: number): Value {
    const { assigned } = this;
    const isRaw =
      field === 0
        ? assigned.size === 0
        : field <= MOST_WANTED && !assigned.has(field) && !assigned.has(ANY_FIELD);
    const code = field === 0 ? `${this.record}.whole()` : `${this.record}.fieldAt(${field})`;
    if (!isRaw) return { code, isNumber: false, isStable: false };
    return { code: field === 0 ? this.line : code, isNumber: false, isStable: true, field };
  }

  /** `@"name"`. It is not stable, as a name that the record lacks may be an error. */
  named({ object, text }: Value): Value | undefined {
    const { machine, bindings } = this.unit;
    const isConstant = text && object !== undefined && this.assigned.size === 0;
    const field = isConstant ? this.columns.named(machine.objects[object] as Cell) : undefined;
    const code = field && `${bindings.bind(`named${field.pair}`, field)}.read()`;
    return code ? { code, isNumber: false, isStable: false, named: field.pair } : undefined;
  }

  /** Takes its index from the stack. */
  computed(): Value {
    const { stack } = this.unit;
    if ([...this.assigned].some((field) => field !== FIELD_COUNT))
      return {
        code: `${this.record}.field(${list(stack.pop(1))})`,
        isNumber: false,
        isStable: false,
      };
    const [{ code }] = stack.popSettled(1);
    const index = /^t\d+$/.test(code) ? code : stack.temporary(code);
    // A negative index is an error, whether or not the field is ever looked at.
    this.unit.statement(`if (!(${index} >= 0)) ${this.record}.field(${index});`);
    return {
      code: `${this.record}.field(${index})`,
      isNumber: false,
      isStable: true,
      field: index,
    };
  }

  /** The bytes of a value that is known to be text. */
  textOf({ field, text }: Value): TextRange | undefined {
    if (field === undefined) return text;
    if (field === 0) return { start: `${this.line}.start`, end: `${this.line}.end` };
    const { stack } = this.unit;
    const { record } = this;
    if (typeof field === 'string') {
      const cell = `${record}.field(${field})`;
      stack.settleRaw();
      const [start, end] = [stack.newVariable(), stack.newVariable()];
      const word = `${this.edges}.origin + 2 * (${field} | 0)`;
      this.unit.rawStatement(
        `if (${field} >= 1 && ${field} <= ${record}.available) ${start} = ${this.words}[${word} - 1], ${end} = words[${word}];`,
      );
      this.unit.rawStatement(`else ({ start: ${start}, end: ${end} } = ${cell});`);
      return { start, end };
    }
    const range = { start: `start${field}`, end: `end${field}` };
    this.once(range.start, () => {
      this.unit.rawStatement(`if (${record}.available < ${field}) ${record}.reach(${field});`);
      stack.assign(range.start, `${this.words}[${this.edges}.origin + ${2 * field - 1}]`);
      stack.assign(range.end, `words[edges.origin + ${2 * field}]`);
    });
    return range;
  }

  /**
   * Whether each byte of the record is known to be a character, or nothing if that always holds.
   */
  get isPlain(): string | undefined {
    return this.unit.machine.program.utf8 ? `${this.record}.fieldState & ${Has.Ascii}` : undefined;
  }

  /**
   * The value of a field that is a plain decimal number, and NaN for any other.
   * Nothing if it has no column.
   */
  decimalOf({ named, code, field = named }: Value): string | undefined {
    if (typeof field !== 'number' || field === 0 || !this.hasDecimals) return undefined;
    const { stack, bindings } = this.unit;
    const name = `decimal${field}`;
    this.once(name, () => {
      const column = bindings.bind(`column${field}`, this.columns.numbersOf(field));
      stack.assign(name, `${this.table('numbers', field)}[${this.record}.row + ${field}]`);
      const parse = named ? `parseCell(${code})` : `parse(${field})`;
      this.unit.rawStatement(`if (${name} !== ${name}) ${name} = +${column}.${parse};`);
    });
    return name;
  }

  /** What a value counts as in arithmetic, if it is a field. */
  numberOf(value: Value): string | undefined {
    const { field } = value;
    if (typeof field === 'string' && this.hasDecimals) {
      const { stack, bindings } = this.unit;
      stack.settleRaw();
      const number = stack.temporary(`${this.inRow(field, 'numbers')} : 0 / 0`);
      this.unit.rawStatement(
        `if (${number} !== ${number}) ${number} = +${bindings.bind('columns', this.columns.numbersOf(ANY_FIELD))}.convert(${field});`,
      );
      return number;
    }
    const decimal = this.decimalOf(value);
    const converted = value.named
      ? `${value.code}.toNumber()`
      : `${this.record}.fieldNumberAt(${field})`;
    return decimal && `(${decimal} === ${decimal} ? ${decimal} : +${converted})`;
  }

  /**
   * For an array and a key that comes from a field:
   * the slot plus 1 or else 0, and a call that looks closer.
   */
  cachedSlot({ object }: Value, key: Value, fallback: 'add' | 'has'): [string, string] | undefined {
    const field = key.field ?? key.named ?? key.folded?.field;
    if (object === undefined || field === undefined) return undefined;
    const { stack, bindings } = this.unit;
    const cache = this.columns.slotsOf(
      object,
      typeof field === 'number' ? field : ANY_FIELD,
      key.folded?.routine,
    );
    const suffix = `${object}_${typeof field === 'number' ? field : 'any'}${key.folded?.routine ?? ''}`;
    const name = bindings.bind(`cache${suffix}`, cache);
    let code = `code${field}`;
    if (typeof field === 'string') code = stack.temporary(`${this.inRow(field, 'codes')} : 0`);
    else
      this.once(code, () =>
        stack.assign(code, `${this.table('codes', field)}[${this.record}.row + ${field}]`),
      );
    return [
      `${bindings.bind(`slots${suffix}`, cache.slots)}[${code}]`,
      `${name}.${fallback}(${code}, ${field})`,
    ];
  }

  /** The first two parts of a conditional that reads a computed field's entry in a table. */
  private inRow(index: string, kind: keyof ColumnTables): string {
    return `${index} >= 1 && ${index} <= ${this.record}.rowWidth ? ${this.table(kind, ANY_FIELD)}[record.row + (${index} | 0)]`;
  }

  /** Computes a variable, unless it is known here. */
  once(variable: string, compute: () => void): void {
    if (this.known.has(variable)) return;
    this.unit.stack.settleRaw();
    compute();
    this.known.add(variable);
  }

  private get hasDecimals(): boolean {
    return this.unit.machine.runtime.context.parser.agreesWithKernel;
  }

  private table(kind: keyof ColumnTables, field: number): string {
    const { bindings, machine } = this.unit;
    const name = `${field === ANY_FIELD ? 'all_' : ''}${kind === 'numbers' ? 'decimals' : kind}`;
    return bindings.bind(name, machine.runtime.input.batch.tablesFor(field)[kind]);
  }

  get record(): string {
    return this.unit.bindings.bind('record', this.unit.machine.runtime.record);
  }

  private get line(): string {
    return this.unit.bindings.bind('line', this.unit.machine.runtime.record.source);
  }

  private get edges(): string {
    return this.unit.bindings.bind('edges', this.unit.machine.runtime.record.edges);
  }

  private get words(): string {
    return this.unit.bindings.bind('words', this.unit.machine.runtime.heap.words);
  }
}
