import { Op, popCount, routineOpcode, specOf } from './opcodes';
import type { NumberSlot, ObjectSlot, Probe } from './program';
import { type RoutineName, ROUTINES, type RoutineSpec } from './routines';

/** A place in the code that jumps go forward to. */
export class Label {
  readonly references: number[] = [];
  /** The stack depth that the jumps arrive with. */
  depth: number | undefined;
}

/** Collects the code and the tables of a program, and keeps count of the stack. */
export class Assembler {
  readonly code: number[] = [];
  readonly positions: number[] = [];
  readonly numbers: NumberSlot[] = [];
  readonly objects: ObjectSlot[] = [];
  readonly probes: Probe[] = [];
  /** Whether `probe` emits anything. */
  emitsProbes = false;
  /** Whether `checkpoint` does. */
  emitsCheckpoints = false;
  /** The source position of the instructions that follow. */
  position = 0;
  deepestStack = 0;
  loopCount = 0;
  private depth = 0;
  /** By kind, and then by name, text or value. */
  private readonly slots = new Map<string, Map<string | number, number>>();

  get address(): number {
    return this.code.length;
  }

  emit(opcode: number, ...operands: number[]): void {
    const spec = specOf(opcode);
    const { code, positions, position } = this;
    code.push(opcode);
    positions.push(position);
    for (let at = 0; at < operands.length; at++) {
      code.push(operands[at]);
      positions.push(position);
    }
    this.depth += (spec.gives ? 1 : 0) - popCount(spec, operands);
    if (this.depth > this.deepestStack) this.deepestStack = this.depth;
  }

  routine(name: RoutineName, restCount = 0): void {
    const { gives, rest }: RoutineSpec = ROUTINES[name];
    const opcode = routineOpcode(name);
    if (gives === 'result' && rest) this.emit(opcode, this.register(), restCount);
    else if (gives === 'result') this.emit(opcode, this.register());
    else if (rest) this.emit(opcode, restCount);
    else this.emit(opcode);
  }

  pushNumber(value: number): void {
    this.emit(Op.PushNumber, this.numberSlot({ kind: 'constant', value }));
  }

  pushConstant(slot: ObjectSlot): void {
    this.emit(Op.PushConstant, this.objectSlot(slot));
  }

  pushString(text: string): void {
    this.pushConstant({ kind: 'string', text });
  }

  jump(label: Label): void {
    this.emit(Op.Jump, 0);
    this.refer(label);
  }

  jumpWhen(opcode: Op, sense: boolean, label: Label): void {
    this.emit(opcode, Number(sense), 0);
    this.refer(label);
  }

  place(label: Label): void {
    for (const reference of label.references) this.code[reference] = this.address;
    this.depth = label.depth ?? this.depth;
  }

  loopBackTo(address: number): void {
    this.checkpoint();
    this.emit(Op.Loop, this.loopCount++, address);
  }

  probe({
    type: kind,
    at,
    end,
  }: {
    readonly type: Probe['kind'];
    readonly at: number;
    readonly end: number;
  }): void {
    if (!this.emitsProbes) return;
    this.position = at;
    this.emit(Op.Probe, this.probes.push({ kind, address: this.address, at, end }) - 1);
  }

  checkpoint(): void {
    if (this.emitsCheckpoints) this.routine('checkpoint');
  }

  numberSlot(slot: NumberSlot): number {
    const identity =
      slot.kind === 'variable' ? slot.name : Object.is(slot.value, -0) ? '-0' : slot.value;
    return this.intern(
      this.numbers,
      slot,
      slot.kind === 'variable' ? 'number' : slot.kind,
      identity,
    );
  }

  objectSlot(slot: ObjectSlot): number {
    return this.intern(
      this.objects,
      slot,
      slot.kind,
      'text' in slot ? slot.text : 'name' in slot ? slot.name : '',
    );
  }

  register(): number {
    return this.objects.push({ kind: 'register' }) - 1;
  }

  private refer(label: Label): void {
    label.references.push(this.address - 1);
    label.depth = this.depth;
  }

  private intern<Slot>(table: Slot[], slot: Slot, kind: string, key: string | number): number {
    let indexes = this.slots.get(kind);
    if (!indexes) this.slots.set(kind, (indexes = new Map()));
    let index = indexes.get(key);
    if (index === undefined) indexes.set(key, (index = table.push(slot) - 1));
    return index;
  }
}
