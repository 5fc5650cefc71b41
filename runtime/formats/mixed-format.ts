// A run in which each file has a format of its own. All operands of one format share an object, and
// each file that `getline` reads has one to itself, so that it keeps its header.
import type { Splitter } from '../records/splitters';
import { BaseFormat, type CheckingReader, type FileRules, type FormatRun } from './base-format';
import { Columns } from './header';
import { type InputFile, Origin } from './input-file';
import type { FormatName, NamedFields, RecordSyntax } from './input-format';

interface MixedState {
  readonly name: FormatName;
  readonly state: unknown;
}

interface MixedCounts {
  /** The format of the last operand, which END reads the last record by. */
  readonly last?: FormatName;
  readonly byFormat?: readonly (readonly [FormatName, unknown])[];
}

interface Member {
  readonly name: FormatName;
  readonly format: BaseFormat;
  readonly names: NamedFields | undefined;
  /** For text, that of FS when the latest record was read. */
  splitter: Splitter;
}

export class MixedFormat extends BaseFormat<MixedState, MixedCounts> {
  readonly splitter: Splitter = {
    splitsWhole: true,
    split: (start, end, edges, limit) => this.present().splitter.split(start, end, edges, limit),
    typeFields: (record) => this.member.splitter.typeFields?.(record),
  };
  private readonly operands = new Map<FormatName, Member>();
  private readonly idle: Member[] = [];
  private readonly readers = new Map<CheckingReader, Member>();
  private mainMember: Member;
  /** The member of the record with this serial. */
  private member: Member;
  private serial = 0;
  /**
   * The side file that was read last, unless an operand was read since,
   * and the serial of $0 at that time.
   */
  private side:
    { readonly reader: CheckingReader; readonly member: Member; serial: number } | undefined =
    undefined;
  private hasUsedSeparator = false;

  /** `choose` returns undefined for a file whose format it cannot tell. */
  constructor(
    host: FormatRun,
    private readonly choose: (file: InputFile) => FormatName | undefined,
    private readonly create: (name: FormatName, host: FormatRun) => BaseFormat,
  ) {
    super(host);
    const { from } = host.options;
    this.member = this.mainMember = this.memberForOperands(from === 'w3c' ? from : 'text');
  }

  get names(): NamedFields | undefined {
    return this.present().names;
  }

  get ignoresSeparator(): boolean {
    return !this.hasUsedSeparator;
  }

  syntax(): RecordSyntax {
    return this.present().format.syntax();
  }

  override valueOfWord(start: number, end: number): number | undefined {
    return this.present().format.valueOfWord(start, end);
  }

  override findCut(text: string): number | undefined {
    return this.mainMember.format.findCut(text);
  }

  state(): MixedState | undefined {
    const { name, format } = this.mainMember;
    const state = format.state();
    return state === undefined ? undefined : { name, state };
  }

  takeCounts(): MixedCounts {
    const byFormat = [...this.operands].map(
      ([name, { format }]) => [name, format.takeCounts()] as const,
    );
    return { last: this.mainMember.name, byFormat };
  }

  addCounts(counts: MixedCounts | undefined, linesBefore: number, recordsBefore: number): void {
    // A shard may have been read in one format.
    const { last, byFormat = [] } = counts ?? {};
    for (const [name, own] of byFormat)
      this.memberForOperands(name).format.addCounts(own, linesBefore, recordsBefore);
    if (last === undefined) return;
    this.present();
    this.mainMember = this.memberForOperands(last);
    this.hasUsedSeparator ||= !this.mainMember.format.ignoresSeparator;
    this.side = undefined;
  }

  override reportCounts(): void {
    for (const { format } of this.operands.values()) format.reportCounts();
  }

  protected rulesFor(reader: CheckingReader, resumed: MixedState | undefined): FileRules {
    const { file } = reader;
    const name = resumed?.name ?? this.choose(file) ?? this.takeAsText(file);
    const isOperand = file.isMain;
    // The record before may have to be told from the file that it came from.
    this.present();
    const member = isOperand ? this.memberForOperands(name) : this.memberForSide(name);
    const hasHeader = this.host.options.header && (name === 'csv' || name === 'tsv');
    if (hasHeader && file.origin === Origin.SideFile) file.isMain = true;
    const rules = member.format.takeOver(reader, resumed?.state);
    const side = isOperand ? undefined : { reader, member, serial: 0 };
    if (isOperand) this.mainMember = member;
    this.hasUsedSeparator ||= !member.format.ignoresSeparator;
    this.readers.set(reader, member);
    return {
      separator: rules.separator,
      accepts: (start, end) => {
        if (name === 'text') member.splitter = this.host.settings.splitterOfVariables();
        if (side) side.serial = this.host.record.serial;
        this.side = side;
        return rules.accepts(start, end);
      },
      // A batch passes `accepts` by, which must see each record of text,
      // and all if there are side files.
      preview: () =>
        name === 'text' || this.host.uses.readsSideFiles ? undefined : rules.preview?.(),
      beforeDiscard: () => {
        this.present();
        rules.beforeDiscard?.();
      },
      atEnd: () => rules.atEnd?.(),
      release: () => {
        rules.release?.();
        if (this.readers.delete(reader) && !isOperand) this.idle.push(member);
        if (this.side === side) this.side = undefined;
      },
    };
  }

  private takeAsText({ name }: InputFile): FormatName {
    this.warnings.give(
      'format',
      { file: name, line: 1 },
      'its format cannot be told from its name or its first lines, so it is read as plain text',
      'name the format with --from or --log-format',
    );
    return 'text';
  }

  private present(): Member {
    const { serial } = this.host.record;
    if (serial !== this.serial) this.member = this.memberOfRecord();
    this.serial = serial;
    return this.member;
  }

  /**
   * Text that the program has assigned to $0 is read like the operand,
   * unless it came from `getline`.
   */
  private memberOfRecord(): Member {
    const {
      side,
      host: { record, heap },
    } = this;
    const { start, end } = record.source;
    if (this.main?.holds(start)) return this.mainMember;
    for (const [reader, member] of this.readers) if (reader.holds(start)) return member;
    if (!side) return this.mainMember;
    const { reader } = side;
    // `getline` into $0 has taken one serial, and the assignment another.
    const wasRecord = record.serial > side.serial + 1 && this.serial <= side.serial;
    const isFromSide =
      !this.main ||
      wasRecord ||
      (this.serial > side.serial && this.member === side.member) ||
      heap.kernel.compare(start, end, reader.start, reader.end) === 0;
    return isFromSide ? side.member : this.mainMember;
  }

  private memberForOperands(name: FormatName): Member {
    const member = this.operands.get(name) ?? this.createMember(name, this.host);
    this.operands.set(name, member);
    return member;
  }

  private memberForSide(name: FormatName): Member {
    const index = this.idle.findIndex((member) => member.name === name && member !== this.member);
    if (index >= 0) return this.idle.splice(index, 1)[0];
    return this.createMember(name, { ...this.host, fieldsArray: () => undefined });
  }

  private createMember(name: FormatName, host: FormatRun): Member {
    const header = host.options.header && name !== 'text';
    const format = this.create(name, { ...host, options: { ...host.options, header } });
    return {
      name,
      format,
      names: name === 'text' ? new Columns(host) : format.names,
      splitter: format.splitter ?? host.settings.splitterOfVariables(),
    };
  }
}
