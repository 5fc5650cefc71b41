import type { Heap } from '../memory/heap';
import { parseFieldWidths, WidthSplitter } from '../records/field-widths';
import type { ReaderHost } from '../records/reader';
import {
  ByteSeparator,
  ParagraphSeparator,
  type RecordSeparator,
  RegexSeparator,
} from '../records/separators';
import { PatternSplitter, type Splitter } from '../records/splitters';
import type { Runtime } from '../runtime';
import { Kind } from '../values/cell';

/** Without gawk's extensions, an empty FS leaves the record one field. */
const NEVER_MATCHES = 'a^';

type SplittingVariable = 'FS' | 'FIELDWIDTHS' | 'FPAT';

/** Puts the special variables that steer reading, splitting and printing into effect. */
export class Settings implements ReaderHost {
  readonly heap: Heap;
  separator: RecordSeparator;
  /** Set where an input format decides the fields, and FS has no say. */
  private fixedSplitter: Splitter | undefined = undefined;
  /** The one that was assigned last decides the fields. */
  splitting: SplittingVariable = 'FS';
  private recordSeparator = '\n';

  constructor(private readonly runtime: Runtime) {
    this.heap = runtime.heap;
    this.separator = new ByteSeparator(this.heap, 10);
  }

  /** RS, if it is one byte. */
  get separatorByte(): number | undefined {
    return this.separator instanceof ByteSeparator ? this.separator.byte : undefined;
  }

  beforeOverwrite(start: number, end: number): void {
    this.runtime.record.detach(start, end);
  }

  changed(name: string): void {
    const { context, globals, printer, record, options } = this.runtime;
    if (name === 'ARGV') return this.runtime.input.checkOperands();
    if (!this.runtime.isSetting(name)) return;
    const value = globals.cell(name);
    switch (name) {
      case 'CONVFMT':
        record.whole();
        context.convfmt.set(value.toString());
        return record.reformat();
      case 'OFMT':
        return context.ofmt.set(value.toString());
      case 'ORS':
        return printer.terminator.set(value);
      case 'OFS':
        // Fields that were changed before are joined by the old separator.
        record.whole();
        return printer.separator.set(value);
      case 'LINT':
        this.runtime.lint = !value.isTrue()
          ? undefined
          : value.toString() === 'fatal'
            ? 'fatal'
            : 'warn';
        return;
      case 'IGNORECASE':
        context.ignoreCase = value.isTrue();
        return this.chooseSeparator(true);
    }
    if (options.csv)
      this.runtime.warnOnce('assignment to FS, FIELDWIDTHS, FPAT or RS has no effect under --csv');
    if (name === 'RS') return this.chooseSeparator(false);
    this.splitting = name as SplittingVariable;
    this.runtime.procinfo?.set('FS', name);
    this.chooseSplitter();
  }

  fixSplitter(splitter: Splitter): void {
    this.fixedSplitter = splitter;
    this.chooseSplitter();
  }

  private chooseSplitter(): void {
    this.runtime.record.useSplitter(this.fixedSplitter ?? this.splitterOfVariables());
  }

  private splitterOfVariables(): Splitter {
    const { context, globals, regexes, splitters } = this.runtime;
    const value = globals.cell(this.splitting);
    if (this.splitting === 'FIELDWIDTHS')
      return new WidthSplitter(context, parseFieldWidths(value.toString()));
    if (this.splitting === 'FPAT')
      return new PatternSplitter(context, regexes.get(value.toString(), context.ignoreCase));
    if (!this.runtime.hasExtensions && value.toString() === '')
      return splitters.forRegex(regexes.get(NEVER_MATCHES, false));
    return splitters.forSeparator(value, this.recordSeparator === '');
  }

  private chooseSeparator(caseChanged: boolean): void {
    const { context, globals, regexes, heap } = this.runtime;
    const value = globals.cell('RS');
    const text = this.runtime.hasExtensions ? value.toString() : value.toString().slice(0, 1);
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
