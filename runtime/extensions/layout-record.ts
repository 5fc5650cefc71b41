import type { AwkArray } from '../arrays/array';
import { CurrentRecord, type FieldNeeds } from '../records/record';
import type { Splitter } from '../records/splitters';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import type { Value } from '../values/value';

/** The fields that an input parser has found in the record at `start`. */
export interface Layout {
  readonly start: number;
  readonly splitter: Splitter;
}

/** $0 in a run with extensions, where an input parser may say what the fields are. Other runs are spared the checks. */
export class LayoutRecord extends CurrentRecord {
  /** That of the record that was parsed last. It counts only if the record becomes $0, which after `getline var` it does not. */
  offered: Layout | undefined = undefined;
  private isLaidOut = false;
  /** What FS and its kin ask for, and PROCINFO["FS"] for it. */
  private usualSplitter: Splitter;
  private usualName: Value = 'FS';

  /** PROCINFO is a variable, and those are made after the record. */
  constructor(
    context: ScalarContext,
    needs: FieldNeeds,
    splitter: Splitter,
    separator: Cell,
    private readonly procinfo: () => AwkArray | undefined,
  ) {
    super(context, needs, splitter, separator);
    this.usualSplitter = splitter;
  }

  override view(start: number, end: number): void {
    if (this.offered !== undefined || this.isLaidOut)
      this.layOut(this.offered?.start === start ? this.offered.splitter : undefined);
    super.view(start, end);
  }

  override setWhole(value: Cell): void {
    if (this.isLaidOut) this.layOut(undefined);
    super.setWhole(value);
  }

  override useSplitter(splitter: Splitter): void {
    this.usualSplitter = splitter;
    if (this.isLaidOut) this.announceLayout();
    else super.useSplitter(splitter);
  }

  private layOut(splitter: Splitter | undefined): void {
    super.useSplitter(splitter ?? this.usualSplitter);
    if (splitter) this.announceLayout();
    else if (this.isLaidOut) this.procinfo()?.set('FS', this.usualName);
    this.isLaidOut = splitter !== undefined;
    this.offered = undefined;
  }

  private announceLayout(): void {
    const procinfo = this.procinfo();
    if (!procinfo || procinfo.get('FS') === 'API') return;
    this.usualName = procinfo.get('FS');
    procinfo.set('FS', 'API');
  }
}
