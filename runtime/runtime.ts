// Builds the parts of one run, from the lowest layer up, and wires them.
//
// Invariants:
// - Only vm/ and what lies above it import this file. Each part gets the few things that it needs.
// - The runtime knows nothing of syntax or bytecode.

import { AwkError, type ErrorPlace } from './errors';
import type { Extensions } from './extensions/extensions';
import { booleanNames, type InputFormat, wantsInputFormat } from './formats/input-format';
import type { RunningProgram, RuntimeOptions } from './host';
import type { ByteSource } from './io/channel';
import { Streams } from './io/streams';
import { Heap } from './memory/heap';
import { Counter, withoutDefaultNamespace } from './names';
import { FormatCache } from './printf/cache';
import { Progress } from './progress/progress';
import { MainInput } from './records/main-input';
import { Printer } from './records/printer';
import { RecordReader } from './records/reader';
import { CurrentRecord } from './records/record';
import { SplitterChoice } from './records/splitters';
import { RegexCache } from './regex/cache';
import type { Stop } from './stop';
import { expandEscapes } from './text/escapes';
import { localeName } from './text/locale';
import { type Cell, Kind } from './values/cell';
import { StrNum } from './values/scalar';
import { ScalarContext } from './values/context';
import { NumberSyntax, scanNumber } from './values/parse-number';
import { Globals } from './variables/globals';
import { initialiseVariables } from './variables/initial-values';
import { Settings } from './variables/settings';
import { SystemVariables } from './variables/system';

/**
 * A program may read from thousands of files at once,
 * so these get smaller chunks than the main input.
 */
const SIDE_CHUNK_BYTES = 64 * 1024;

/**
 * The state of one run, apart from its code: variables, the record, the streams and their settings.
 */
export class Runtime {
  readonly heap: Heap;
  readonly context: ScalarContext;
  /** The program's numeric variables and constants, after the counters. */
  readonly numbers: Float64Array;

  readonly regexes: RegexCache;
  readonly printfFormats: FormatCache;
  readonly splitters: SplitterChoice;
  readonly printer: Printer;
  readonly record: CurrentRecord;
  readonly globals: Globals;
  readonly settings: Settings;
  readonly streams: Streams<RecordReader>;
  readonly input: MainInput;
  readonly system: SystemVariables;
  /** Undefined if the run has none. */
  readonly extensions: Extensions | undefined;
  /** Undefined if records and fields are cut by RS and FS alone. */
  readonly inputFormat: InputFormat | undefined;
  readonly progress: Progress | undefined;
  readonly stop: Stop | undefined;
  lint: 'warn' | 'fatal' | undefined;
  /** The warnings that are given only once, and were. */
  readonly warned = new Set<string>();

  constructor(
    readonly program: RunningProgram,
    readonly options: RuntimeOptions,
  ) {
    const { dialect, utf8, facts } = program;
    const warn = (message: string): void => this.warn(message);
    const numberSyntax =
      dialect === 'posix'
        ? NumberSyntax.C
        : options.nonDecimalData
          ? NumberSyntax.Source
          : NumberSyntax.Decimal;
    this.heap = new Heap(options);
    this.stop = options.stop;
    this.context = new ScalarContext(this.heap, { utf8, numberSyntax, dialect });
    this.numbers = new Float64Array(program.numberCount);

    this.lint = options.lint;
    this.regexes = new RegexCache(this.heap, { utf8, dialect, warn });
    const mayLintBeFatal = options.lint === 'fatal' || facts.modified.has('LINT');
    this.printfFormats = new FormatCache(
      this.context,
      mayLintBeFatal ? () => this.lint === 'fatal' : undefined,
    );
    if (program.bignum) this.adoptBigNumbers();
    this.adoptLocale();
    if (this.context.bignum || this.context.hasDecimalComma) {
      for (const format of [this.context.convfmt, this.context.ofmt])
        format.set(this.printfFormats.get('%.6g'));
    }
    this.splitters = new SplitterChoice(this.context, this.regexes);
    this.printer = new Printer(this.context);
    const plugIns =
      program.extensionIds.length > 0 || options.extensions
        ? (require('./extensions/extensions') as typeof import('./extensions/extensions'))
        : undefined;
    const recordParts = [
      this.context,
      facts,
      this.splitters.blanks,
      this.printer.separator.text,
    ] as const;
    const layoutRecord =
      plugIns && new plugIns.LayoutRecord(...recordParts, () => this.system.procinfo);
    this.record = layoutRecord ?? new CurrentRecord(...recordParts);
    const { context, numbers, record, regexes, splitters } = this;
    const isGawk = dialect === 'gawk';
    const globals = (this.globals = new Globals({
      context,
      numbers,
      record,
      facts,
      settingChanged: (name) => this.settingChanged(name),
    }));
    const system = (this.system = new SystemVariables(globals, options, dialect));
    this.settings = new Settings({
      context,
      globals,
      record,
      regexes,
      splitters,
      isGawk,
      procinfo: system.procinfo,
      printer: this.printer,
      printfFormats: this.printfFormats,
      ignoresSeparators: options.csv === true,
      setLint: (lint) => (this.lint = lint),
      warnOnce: (message) => this.warnOnce(message),
    });
    const interceptor =
      layoutRecord && new plugIns.StreamHooks(this.context, this.settings, layoutRecord);
    this.streams = new Streams({
      context: this.context,
      sandbox: options.sandbox,
      allow: options.allow,
      stop: options.stop,
      standard: options.standard,
      warn,
      interceptor,
      environment: () => system.environment(),
      setting: (stream, name) => system.setting(stream, name),
      binaryMode: (isStandard) =>
        isStandard
          ? (options.assignments?.findLast(({ name }) => name === 'BINMODE')?.value ?? '')
          : this.globals.cell('BINMODE').toString(),
      writesOwnLineEnds: options.to === 'excel',
      beforeCommand: () => this.progress?.hide(),
      setErrno: (error) => system.setErrno(error),
      openReader: (source, name, isCommand) =>
        name === '-' ? this.openReader(source, name) : this.openSideReader(source, name, isCommand),
    });
    this.input = new MainInput({
      record,
      numbers,
      options,
      system,
      interceptor,
      isGawk,
      warn,
      highestField: facts.highestField,
      nameCount: facts.fieldUses.expected.length + facts.fieldUses.optional.length,
      variables: globals,
      rules: program,
      readers: this.settings,
      streams: this.streams,
      assign: (name, text) => this.assignFromCommandLine(name, text),
      openReader: (source, name) => this.openReader(source, name),
    });
    this.progress = options.progress ? this.startProgress() : undefined;
    initialiseVariables({ context, globals, options, program, procinfo: system.procinfo });
    this.printer.separator.set(globals.cell('OFS'));
    this.printer.terminator.set(globals.cell('ORS'));
    this.inputFormat = wantsInputFormat(options) ? this.createInputFormat() : undefined;
    if (options.to ?? options.columns) this.printer = this.createFormatPrinter();
    this.record.joiner = this.printer.joiner;
    this.extensions =
      interceptor &&
      new plugIns.Extensions(
        {
          context,
          globals,
          options,
          program,
          warn,
          streams: this.streams,
          stop: this.stop,
          procinfo: system.procinfo,
          timeZone: () => system.timeZone(),
          isFunction: (name) => this.isFunction(name),
          mentions: (name) => globals.isMentioned(name),
          setErrno: (error) => system.setErrno(error),
        },
        interceptor,
      );
  }

  isFunction(name: string): boolean {
    return this.extensions?.functions.has(name) === true || this.program.functions().has(name);
  }

  settingChanged(name: string): void {
    if (name === 'ARGV') return this.input.checkOperands();
    const { separator } = this.settings;
    this.settings.changed(name);
    if (this.settings.separator !== separator) this.input.batch.cancel();
  }

  /** For an operand, or standard input. */
  openReader(source: ByteSource, name: string): RecordReader {
    const counted = this.progress?.counting(source) ?? source;
    return (
      this.inputFormat?.openMain(counted, name) ??
      new RecordReader(this.settings, this.streams.textOf(counted, name))
    );
  }

  openSideReader(source: ByteSource, name: string, isCommand: boolean): RecordReader {
    return (
      this.inputFormat?.openSide(source, name, SIDE_CHUNK_BYTES, isCommand) ??
      new RecordReader(this.settings, this.streams.textOf(source, name), SIDE_CHUNK_BYTES)
    );
  }

  /** `-v name=text`, or such an operand. */
  assignFromCommandLine(qualifiedName: string, text: string): void {
    const name = withoutDefaultNamespace(qualifiedName);
    const { dialect, utf8 } = this.program;
    if (this.isFunction(name)) throw new AwkError(`cannot assign to \`${name}': it is a function`);
    if (dialect === 'posix' && text.includes('\n'))
      throw new AwkError(`POSIX does not allow a line break in the value of \`${name}'`);
    const value = this.context.newCell();
    const regex = dialect === 'gawk' ? /^@\/([^]*)\/$/.exec(text) : null;
    if (regex) value.setRegex(regex[1]);
    else
      value.setInput(
        expandEscapes(text, {
          utf8,
          posix: dialect === 'posix',
          warn: (message) => this.warnOnce(message),
        }),
      );
    if (this.context.hasDecimalComma) readWithPeriod(value);
    this.globals.write(name, value);
  }

  /** Where the run is, in the program and in its input. */
  place(): ErrorPlace | undefined {
    const place = this.program.place();
    const { fileName } = this.input;
    const record = this.numbers[Counter.FNR];
    return place && fileName !== undefined && record > 0
      ? { ...place, input: { file: fileName, record } }
      : place;
  }

  warn(message: string): void {
    this.writeWarning(message, this.place());
  }

  /** For a message that names its own place, and that no line of the program is to blame for. */
  warnOfInput(message: string): void {
    this.writeWarning(message, undefined);
  }

  warnOnce(message: string): void {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    this.warn(message);
  }

  /** Reports something doubtful, once, if `--lint` or LINT asks for that. */
  lintWarn(message: string, { canBeFatal } = { canBeFatal: true }): void {
    if (canBeFatal && this.lint === 'fatal') throw new AwkError(message);
    if (!this.lint || this.warned.has(message)) return;
    this.warned.add(message);
    // Standard output is not flushed first: that could move it ahead of what a command prints.
    this.putWarning(message, this.place());
  }

  /** Writes out and closes everything. */
  finish(status: number): void {
    if (this.extensions) this.extensions.finish(status);
    else this.streams.finish();
  }

  private adoptBigNumbers(): void {
    const { BigValues } = require('./values/big-values') as typeof import('./values/big-values');
    this.context.bignum = new BigValues(this.context, (message) => this.warn(message));
  }

  private adoptLocale(): void {
    const { context, options, program } = this;
    context.numericLocaleName = localeName(options.environment, 'LC_NUMERIC');
    const wantsPoint = options.useLcNumeric === true || program.dialect === 'posix';
    // The commonest locales are known to have a period, which spares starting Intl.
    if (!wantsPoint || /^(?:C|POSIX|en_US|en_GB)\b/.test(context.numericLocaleName)) return;
    const locales = require('./printf/locale') as typeof import('./printf/locale');
    if (locales.localeOf(context).point !== ',') return;
    context.hasDecimalComma = true;
    context.parser = new locales.CommaNumberParser(context);
  }

  private createInputFormat(): InputFormat {
    const { createInputFormat } = require('./formats/create') as typeof import('./formats/create');
    const { options, heap, context, record, settings, numbers, globals } = this;
    const { identifiers, modified, fieldUses } = this.program.facts;
    booleanNames(options).forEach((name, value) => {
      if (identifiers.has(name) && identifiers.get(name) !== 'array' && !modified.has(name))
        globals.cell(name).setValue(new StrNum(name, value));
    });
    const isFieldsTaken = identifiers.get('FIELDS') === 'scalar' || modified.has('FIELDS');
    return createInputFormat({
      options,
      heap,
      context,
      record,
      settings,
      uses: fieldUses,
      adopt: (source) => this.streams.adoptOperand(source),
      environment: () => this.system.environment(),
      fnr: () => numbers[Counter.FNR],
      fieldSeparator: () => globals.cell('FS').toString(),
      fieldsArray: () =>
        globals.isMentioned('FIELDS') && !isFieldsTaken ? globals.array('FIELDS') : undefined,
      warn: (message) => this.warn(message),
      warnOfInput: (message) => this.warnOfInput(message),
    });
  }

  private createFormatPrinter(): Printer {
    const { createPrinter } =
      require('./formats/output/create') as typeof import('./formats/output/create');
    const { options, context, record, inputFormat: format, streams, printer } = this;
    return createPrinter({
      options,
      context,
      record,
      format,
      stderr: streams.stderr,
      plain: printer,
    });
  }

  private startProgress(): Progress {
    const { Progress } = require('./progress/progress') as typeof import('./progress/progress');
    return new Progress(this.streams, this.options);
  }

  writeWarning(message: string, place: ErrorPlace | undefined): void {
    this.streams.stdout.flush();
    this.putWarning(message, place);
  }

  private putWarning(message: string, place: ErrorPlace | undefined): void {
    const { stderr } = this.streams;
    stderr.buffer.putString(this.options.describeWarning(message, place));
    stderr.commit();
  }
}

/** An assignment on the command line has a decimal point in every locale, as the program has. */
function readWithPeriod(value: Cell): void {
  const text = value.toString();
  const { value: number, length } = scanNumber(text, NumberSyntax.Decimal);
  if (length > 0 && length === text.length && value.kind !== Kind.Regex)
    value.setValue(new StrNum(text, number));
}
