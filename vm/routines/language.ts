import type { BigRoutine, BuiltinName, TaskRoutine } from '../../compiler/bytecode/routines';
import type { Sorting } from '../../runtime/builtins/sorting';
import { AwkError } from '../../runtime/errors';
import type { NamedFields } from '../../runtime/formats/input-format';
import { Getline } from '../../runtime/records/getline';
import { RecordMatchers } from '../../runtime/records/search';
import type { Runtime } from '../../runtime/runtime';
import { ListCursor, PackedCursor } from '../../runtime/values/arrays/keys';
import {
  deleteAll,
  deleteElement,
  share,
  shareElement,
  subarrayAt,
} from '../../runtime/values/arrays/untyped';
import { type Cell, Has } from '../../runtime/values/cell';
import { areEqual, compare, compareNumberTo, compareToNumber } from '../../runtime/values/compare';
import { SymbolTable } from '../../runtime/variables/globals';
import type { Implementations } from './signatures';

/** What routines ask of whoever drives the phases of a run. */
export interface Control {
  exit(status: number | undefined): never;
  abandonRecord(skipFile: boolean): never;
  callExtension(result: Cell, name: string, args: readonly Cell[]): Cell;
  /** Only the rules for a task of a parallel run need it. */
  readonly task?: Pick<Implementations, TaskRoutine>;
}

/** The routines behind awk's operators and statements. */
export function languageRoutines(
  runtime: Runtime,
  control: Control,
  produced: Cell,
  sorting: () => Sorting,
): Omit<Implementations, BuiltinName | TaskRoutine | BigRoutine> {
  const { context, globals, record, input, regexes, printfFormats, system, stop } = runtime;
  const symbols = new SymbolTable(context, globals);
  const matchers = new RecordMatchers(record, input);
  const getline = new Getline(input, produced);
  const namedFields = (name: Cell): NamedFields => {
    const names = runtime.inputFormat?.names;
    if (!names)
      throw new AwkError(
        `there is no field "${name.toString()}": fields have names only under --header, --log-format, or --from with json or a log's format`,
      );
    return names;
  };
  return {
    truth: (value) => (value.isTrue() ? 1 : 0),
    compare,
    compareToNumber,
    compareNumberTo,
    differ: (left, right) => (areEqual(left, right) ? 0 : 1),
    produced: () => produced,

    specialChanged: (name) => runtime.settingChanged(name.toString()),
    bind: (source, target) => void target.bind(source),
    share,
    symbol: (name) => symbols.read(name),
    storeSymbol: (value, name) => symbols.write(name, value),
    symbolTable: () => symbols.whole(),

    has: (array, key) => (array.find(key) >= 0 ? 1 : 0),
    appendToElement: (text, array, key) => array.append(array.slotOfCell(key), text),
    remove: deleteElement,
    clear: deleteAll,
    subarray: (array, key) => subarrayAt(array, array.slotOfCell(key)),
    anyElement: (result, array, key) => array.loadAny(result, array.slotOfCell(key)),
    shareElement: (result, array, key) => shareElement(result, array, array.slotOfCell(key)),
    keys: (array) => {
      const order = system.setting(undefined, 'sorted_in');
      return order && array.size > 0
        ? new ListCursor(sorting().keysInOrder(array, order))
        : new PackedCursor(array.packedKeys());
    },
    hasKey: (keys) => (keys.hasNext() ? 1 : 0),
    nextKey: (keys, variable) => keys.moveNextInto(variable),

    nextRecord: () => (input.nextRecord() ? 1 : 0),
    record: () => record.whole(),
    fieldCount: () => record.fieldCount(),
    storeFieldCount: (count) => record.setFieldCount(count),
    storeField: (value, index) => record.setField(index, value),
    namedField: (result, name) => namedFields(name).read(result, name),
    removeNamedField: (name) => namedFields(name).remove(name),
    storeNamedField: (value, name) => namedFields(name).write(name, value),

    regex: (source) =>
      (source.state & (Has.Text | Has.String)) === Has.Text
        ? regexes.forBytes(source.start, source.end, context.ignoreCase)
        : regexes.get(source.toString(), context.ignoreCase),
    matcher: (regex) => matchers.of(regex),
    matches: (text, regex) => (regex.test(text.toText().start, text.end) ? 1 : 0),
    matchesRecord: (matcher) => (matcher.matches() ? 1 : 0),
    format: (text) => printfFormats.get(text.toString()),

    getline: (intoRecord) => getline.fromMainInput(intoRecord === 1),
    getlineFrom: (name, mode, intoRecord) => getline.from(name, mode, intoRecord === 1),
    skipFile: () => input.skipFile(),
    abandonRecord: (skipFile) => control.abandonRecord(skipFile === 1),
    exit: (status?: Cell) => control.exit(status?.toNumber()),
    checkpoint: () => stop?.checkNowAndThen(),
    refuse: (message) => {
      throw new AwkError(message.toString());
    },
    callExtension: (result, name, args) => control.callExtension(result, name.toString(), args),
  };
}
