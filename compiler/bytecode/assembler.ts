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
  private readonly slotsByKey = new Map<string, number>();

  get address(): number {
    return this.code.length;
  }

  emit(opcode: number, ...operands: number[]): void {
    const spec = specOf(opcode);
    for (const word of [opcode, ...operands]) {
      this.code.push(word);
      this.positions.push(this.position);
    }
    this.depth += (spec.gives ? 1 : 0) - popCount(spec, operands);
    this.deepestStack = Math.max(this.deepestStack, this.depth);
  }

  routine(name: RoutineName, restCount = 0): void {
    const { gives, rest }: RoutineSpec = ROUTINES[name];
    this.emit(
      routineOpcode(name),
      ...(gives === 'result' ? [this.register()] : []),
      ...(rest ? [restCount] : []),
    );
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
    return this.intern(this.numbers, slot, `number ${slot.kind} ${identity}`);
  }

  objectSlot(slot: ObjectSlot): number {
    return this.intern(
      this.objects,
      slot,
      `${slot.kind} ${'text' in slot ? slot.text : 'name' in slot ? slot.name : ''}`,
    );
  }

  register(): number {
    return this.objects.push({ kind: 'register' }) - 1;
  }

  private refer(label: Label): void {
    label.references.push(this.address - 1);
    label.depth = this.depth;
  }

  private intern<Slot>(table: Slot[], slot: Slot, key: string): number {
    const index = this.slotsByKey.get(key) ?? table.push(slot) - 1;
    this.slotsByKey.set(key, index);
    return index;
  }
}
