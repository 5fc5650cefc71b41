import type { BuiltinName } from '../../compiler/bytecode/routines';
import { Matching } from '../../runtime/builtins/match';
import type { Sorting } from '../../runtime/builtins/sorting';
import { Splitting } from '../../runtime/builtins/split';
import { Substituter } from '../../runtime/builtins/substitute';
import { sizeOf, strtonum, typeName } from '../../runtime/builtins/types';
import { AwkError } from '../../runtime/errors';
import { JsonFunctions } from '../../runtime/formats/json/functions';
import { logarithm } from '../../runtime/math/arithmetic';
import {
  bitAnd,
  bitComplement,
  bitOr,
  bitXor,
  shiftLeft,
  shiftRight,
} from '../../runtime/math/bits';
import { Random } from '../../runtime/math/random';
import { ZONE_OFFSET } from '../../runtime/names';
import type { Regex } from '../../runtime/regex/regex';
import type { Runtime } from '../../runtime/runtime';
import { Clock } from '../../runtime/time/clock';
import { DEFAULT_TIME_FORMAT } from '../../runtime/time/default-format';
import type { AwkArray } from '../../runtime/values/arrays/array';
import { arrayIn } from '../../runtime/values/arrays/untyped';
import { Cell, Has, Kind } from '../../runtime/values/cell';
import { indexOf, substring, toLower, toUpper } from '../../runtime/values/characters';
import type { ReportRoutine } from './reports';
import type { Implementations } from './signatures';
import type { TranslationRoutine } from './translation';

/** What C's `system` returns: the exit status in the second byte, or else the signal. */
const asWaitStatus = (status: number): number =>
  status < 0 ? status : status >= 256 ? status - 256 : status << 8;

/** The built-in functions: each fills in what was left out, and calls the runtime. */
export function builtinRoutines(
  runtime: Runtime,
  produced: Cell,
  sorting: () => Sorting,
): Pick<Implementations, Exclude<BuiltinName, ReportRoutine | TranslationRoutine>> {
  const { context, globals, numbers, regexes, splitters, streams } = runtime;
  const { kernel } = context.heap;
  const isPosix = runtime.program.dialect === 'posix';
  const substituter = new Substituter(context, isPosix);
  const splitting = new Splitting(context, splitters);
  const matching = new Matching(context, numbers, globals.cell('SUBSEP'));
  const fieldSeparator = globals.cell('FS');
  const stringSplitter = runtime.inputFormat?.stringSplitter;
  const random = new Random();
  let loadedClock: Clock | undefined;
  let loadedJson: JsonFunctions | undefined;

  function clock(): Clock {
    if (loadedClock) return loadedClock;
    const { Clock } =
      require('../../runtime/time/clock') as typeof import('../../runtime/time/clock');
    return (loadedClock = new Clock(() => runtime.system.timeZone(), globals.cell(ZONE_OFFSET)));
  }

  function json(): JsonFunctions {
    if (loadedJson) return loadedJson;
    const { JsonFunctions } =
      require('../../runtime/formats/json/functions') as typeof import('../../runtime/formats/json/functions');
    return (loadedJson = new JsonFunctions(runtime.context, (error) =>
      runtime.system.setErrno(error),
    ));
  }

  function substitute(regex: Regex, replacement: Cell, text: Cell, everywhere: boolean): number {
    const count = substituter.substitute(produced, regex, replacement, text, everywhere);
    if (count > 0 && (text.state & Has.KindMask) === Kind.Regex)
      produced.setRegex(produced.toString());
    return count;
  }

  function occurrence(which: Cell): number {
    if (
      !which.isNumeric() &&
      which.toText().end > which.start &&
      (context.heap.bytes[which.start] | 32) === 103
    )
      return 0;
    if (which.toNumber() >= 1) return Math.trunc(which.toNumber());
    runtime.warn(`gensub: the third argument \`${which.toString()}' is treated as 1`);
    return 1;
  }

  function withDomainCheck(name: string, argument: number, result: number): number {
    if (argument < 0) runtime.warn(`${name}: received the negative argument ${argument}`);
    return result;
  }

  const now = (): number => Math.floor(Date.now() / 1000);
  const sort =
    (what: 'values' | 'keys') =>
    (source: AwkArray, destination?: AwkArray, order?: Cell): number =>
      sorting().sortInto(destination ?? source, source, order?.toString() ?? '', what);

  return {
    length: sizeOf,
    substr: substring,
    index: indexOf,
    tolower: toLower,
    toupper: toUpper,
    sprintf: (result, format, args) => {
      format.write(result.clear(), args, 0, args.length);
      return result;
    },
    match: (text, regex, groups?: AwkArray) =>
      groups === undefined
        ? matching.match(text, regex)
        : matching.matchWithGroups(text, regex, groups),
    sub: (regex, replacement, text) => substitute(regex, replacement, text, false),
    gsub: (regex, replacement, text) => substitute(regex, replacement, text, true),
    gensub: (result, regex, replacement, which, text) =>
      substituter.gensub(result, regex, replacement, occurrence(which), text),
    split: (text, pieces, given?: Regex | Cell, separators?: AwkArray) => {
      if (given === undefined && stringSplitter !== undefined)
        return splitting.splitNow(text, pieces, stringSplitter);
      const separator = given ?? fieldSeparator;
      return splitting.split(
        text,
        pieces,
        separator instanceof Cell
          ? splitters.forSeparator(separator)
          : splitters.forRegex(separator),
        separators,
      );
    },
    patsplit: (text, pieces, regex?: Regex, separators?: AwkArray) =>
      splitting.patsplit(
        text,
        pieces,
        regex ?? regexes.get(globals.cell('FPAT').toString(), context.ignoreCase),
        separators,
      ),

    int: Math.trunc,
    exp: (x) => kernel.exp(x),
    sin: Math.sin,
    cos: Math.cos,
    atan2: Math.atan2,
    sqrt: (x) => withDomainCheck('sqrt', x, Math.sqrt(x)),
    log: (x) => withDomainCheck('log', x, logarithm(x, kernel)),
    rand: () => random.next(),
    srand: (seed?: Cell) => random.seed(seed?.toNumber() ?? now()),
    strtonum,
    and: bitAnd,
    or: bitOr,
    xor: bitXor,
    compl: bitComplement,
    lshift: shiftLeft,
    rshift: shiftRight,

    typeof: (result, value) => result.setString(typeName(value)),
    isarray: (value) => (arrayIn(value) ? 1 : 0),
    mkbool: (result, value) => result.setValue(value.isTrue()),
    asort: sort('values'),
    asorti: sort('keys'),
    to_json: (result, value) => json().toJson(result, value),
    from_json: (text, array) => json().fromJson(text, array),
    has_field: (name) => (runtime.inputFormat?.names?.has(name) ? 1 : 0),
    field_names: (array) => {
      array.clear();
      return runtime.inputFormat?.names?.list(array) ?? 0;
    },

    close: (name, end?: Cell) => {
      const which = end?.toString().toLowerCase();
      if (which !== undefined && which !== 'to' && which !== 'from')
        throw new AwkError('close: the second argument must be "to" or "from"');
      const status = streams.close(name.toString(), which);
      return isPosix ? Math.min(status, 0) : status;
    },
    fflush: (name?: Cell) => streams.flush(name?.toString()),
    system: (command) => {
      const status = streams.system(command.toString());
      return isPosix ? asWaitStatus(status) : status;
    },
    systime: now,
    strftime: (result, format?: Cell, seconds?: Cell, utc?: Cell) => {
      const layout =
        format?.toString() ?? runtime.system.setting(undefined, 'strftime') ?? DEFAULT_TIME_FORMAT;
      clock().strftime(
        result.clear(),
        layout,
        seconds?.toNumber() ?? now(),
        utc?.isTrue() ?? false,
      );
      return result;
    },
    mktime: (date, utc?: Cell) => clock().mktime(date, utc?.isTrue() ?? false),
  };
}
