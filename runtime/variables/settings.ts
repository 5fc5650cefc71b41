import { Byte } from '../bytes';
import type { Heap } from '../memory/heap';
import { specialNamed, steersBigFloats } from '../names';
import type { FormatCache } from '../printf/cache';
import type { Printer } from '../records/printer';
import type { ReaderHost } from '../records/reader';
import type { CurrentRecord } from '../records/record';
import {
  ByteSeparator,
  ParagraphSeparator,
  type RecordSeparator,
  RegexSeparator,
} from '../records/separators';
import {
  parseFieldWidths,
  PatternSplitter,
  type Splitter,
  type SplitterChoice,
  WidthSplitter,
} from '../records/splitters';
import type { RegexCache } from '../regex/cache';
import type { AwkArray } from '../values/arrays/array';
import { Kind } from '../values/cell';
import type { ScalarContext } from '../values/context';
import type { Globals } from './globals';

/** Without gawk's extensions, an empty FS leaves the record one field. */
const NEVER_MATCHES = 'a^';

type SplittingVariable = 'FS' | 'FIELDWIDTHS' | 'FPAT';

/** What the settings steer. */
export interface SettingsHost {
  readonly context: ScalarContext;
  readonly globals: Globals;
  readonly record: CurrentRecord;
  readonly printer: Pick<Printer, 'separator' | 'terminator'>;
  readonly regexes: RegexCache;
  readonly printfFormats: FormatCache;
  readonly splitters: SplitterChoice;
  readonly procinfo: AwkArray | undefined;
  readonly isGawk: boolean;
  /** Under `--csv`. */
  readonly ignoresSeparators: boolean;
  setLint(lint: 'warn' | 'fatal' | undefined): void;
  warnOnce(message: string): void;
}

/** Puts the special variables that steer reading, splitting and printing into effect. */
export class Settings implements ReaderHost {
  readonly heap: Heap;
  separator: RecordSeparator;
  /** Set where an input format decides the fields, and FS has no say. */
  private fixedSplitter: Splitter | undefined = undefined;
  /** The one that was assigned last decides the fields. */
  splitting: SplittingVariable = 'FS';
  private recordSeparator = '\n';

  constructor(private readonly host: SettingsHost) {
    this.heap = host.context.heap;
    this.separator = new ByteSeparator(this.heap, Byte.Newline);
  }

  /** RS, if it is one byte. */
  get separatorByte(): number | undefined {
    return this.separator instanceof ByteSeparator ? this.separator.byte : undefined;
  }

  beforeOverwrite(start: number, end: number): void {
    const {
      record,
      context: { loans },
    } = this.host;
    record.detach(start, end);
    if (loans.start >= start && loans.start < end) loans.recall();
  }

  changed(name: string): void {
    const { context, globals, printer, record, isGawk } = this.host;
    if (steersBigFloats(name)) return context.bignum?.changeSetting(name, globals.cell(name));
    if (specialNamed(name, isGawk)?.kind !== 'setting') return;
    const value = globals.cell(name);
    switch (name) {
      case 'CONVFMT':
        record.whole();
        context.convfmt.set(this.host.printfFormats.get(value.toString()));
        return record.reformat();
      case 'OFMT':
        return context.ofmt.set(this.host.printfFormats.get(value.toString()));
      case 'ORS':
        return printer.terminator.set(value);
      case 'OFS':
        // Fields that were changed before are joined by the old separator.
        record.whole();
        return printer.separator.set(value);
      case 'LINT':
        if (!value.isTrue()) return this.host.setLint(undefined);
        return this.host.setLint(value.toString() === 'fatal' ? 'fatal' : 'warn');
      case 'IGNORECASE':
        context.ignoreCase = value.isTrue();
        return this.chooseSeparator(true);
    }
    if (this.host.ignoresSeparators)
      this.host.warnOnce('assignment to FS, FIELDWIDTHS, FPAT or RS has no effect under --csv');
    if (name === 'RS') return this.chooseSeparator(false);
    this.splitting = name as SplittingVariable;
    this.host.procinfo?.set('FS', name);
    this.chooseSplitter();
  }

  fixSplitter(splitter: Splitter): void {
    this.fixedSplitter = splitter;
    this.chooseSplitter();
  }

  private chooseSplitter(): void {
    this.host.record.useSplitter(this.fixedSplitter ?? this.splitterOfVariables());
  }

  splitterOfVariables(): Splitter {
    const { context, globals, regexes, splitters } = this.host;
    const value = globals.cell(this.splitting);
    if (this.splitting === 'FIELDWIDTHS')
      return new WidthSplitter(context, parseFieldWidths(value.toString()));
    if (this.splitting === 'FPAT')
      return new PatternSplitter(context, regexes.get(value.toString(), context.ignoreCase));
    if (!this.host.isGawk && value.toString() === '')
      return splitters.forRegex(regexes.get(NEVER_MATCHES, false));
    return splitters.forSeparator(value, this.recordSeparator === '');
  }

  private chooseSeparator(caseChanged: boolean): void {
    const { context, globals, regexes } = this.host;
    const { heap } = context;
    const value = globals.cell('RS');
    const text = this.host.isGawk ? value.toString() : value.toString().slice(0, 1);
    const isRegex = text.length > 1 || (text !== '' && value.kind === Kind.Regex);
    if (isRegex) this.separator = new RegexSeparator(regexes.get(text, context.ignoreCase));
    // Keeping the separator keeps the readers' indexes of it.
    else if (text !== this.recordSeparator || this.separator instanceof RegexSeparator) {
      this.separator =
        text === '' ? new ParagraphSeparator(heap) : new ByteSeparator(heap, text.charCodeAt(0));
    }
    const affectsFields = caseChanged || (text === '') !== (this.recordSeparator === '');
    this.recordSeparator = text;
    if (affectsFields) this.chooseSplitter();
  }
}
