import { steersBigFloats } from '../../runtime/names';
import { type Scope, type Symbols, Variable } from '../analysis/symbols';
import type { Assembler } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import type { Local } from '../bytecode/program';
import type { Name } from '../syntax/ast';

/**
 * The variables that the code of one scope can reach, its temporaries among them,
 * and the instructions that reach them.
 */
export class Frame {
  readonly locals: Local[];
  private readonly temporaries = new Map<string, Variable>();
  private readonly busy: number[] = [];

  constructor(
    readonly scope: Scope,
    readonly symbols: Symbols,
    private readonly assembler: Assembler,
  ) {
    this.locals = scope.parameters.map(({ name, storage }) => ({
      name,
      type: storage === 'number' ? 'number' : 'cell',
    }));
  }

  variable({ name }: Name): Variable {
    return (
      (name[0] === '%' ? this.temporaries.get(name) : undefined) ??
      this.symbols.lookUp(name, this.scope)
    );
  }

  /** A slot that is reserved until the enclosing `withTemporaries` ends. */
  reserve(type: Local['type']): number {
    const { locals, busy } = this;
    const first = this.scope.parameters.length;
    let slot = locals.findIndex(
      (local, index) => index >= first && local.type === type && !busy.includes(index),
    );
    if (slot < 0) slot = locals.push({ name: `%${locals.length - first + 1}`, type }) - 1;
    busy.push(slot);
    return slot;
  }

  /** A reserved slot as a variable, so that it can stand in an expression. */
  temporary(storage: 'number' | 'cell', at: number): Name {
    const slot = this.reserve(storage);
    const variable = new Variable(this.locals[slot].name, slot);
    variable.storage = storage;
    this.temporaries.set(variable.name, variable);
    return { type: 'name', name: variable.name, at, end: at };
  }

  withTemporaries(emit: () => void): void {
    const { length } = this.busy;
    emit();
    this.busy.length = length;
  }

  loadNumber(variable: Variable): void {
    if (variable.special?.kind === 'fieldCount') this.assembler.routine('fieldCount');
    else this.accessNumber(variable, Op.LoadGlobal, Op.LoadLocal);
  }

  /** Stores the number on the stack in a variable of any storage. */
  storeNumber(variable: Variable): void {
    if (variable.special?.kind === 'fieldCount') this.assembler.routine('storeFieldCount');
    else if (variable.storage === 'number')
      this.accessNumber(variable, Op.StoreGlobal, Op.StoreLocal);
    else this.changeCell(variable, Op.AssignNumber);
  }

  addNumber(variable: Variable): void {
    if (variable.special?.kind === 'fieldCount') {
      this.loadNumber(variable);
      this.assembler.emit(Op.Add);
      this.storeNumber(variable);
    } else if (variable.storage === 'number') {
      this.accessNumber(variable, Op.AddToGlobal, Op.AddToLocal);
    } else {
      this.changeCell(variable, Op.AddToCell);
    }
  }

  /** Applies an instruction that takes a value and then the cell to change. */
  changeCell(variable: Variable, opcode: Op): void {
    this.pushScalar(variable, opcode === Op.AddToCell);
    this.assembler.emit(opcode);
    const { special, name, slot } = variable;
    const steersFloats = this.symbols.isBignum && slot === undefined && steersBigFloats(name);
    if (special?.kind === 'setting' || steersFloats) this.announceChange(name);
  }

  announceChange(special: string): void {
    this.assembler.pushString(special);
    this.assembler.routine('specialChanged');
  }

  /** The variable's cell, whatever it holds. */
  pushCell({ name, slot, special }: Variable): void {
    const { assembler } = this;
    if (slot !== undefined) assembler.emit(Op.PushLocal, slot);
    else if (special && name === 'SYMTAB') assembler.routine('symbolTable');
    else assembler.emit(Op.PushVariable, assembler.objectSlot({ kind: 'variable', name }));
  }

  pushScalar(variable: Variable, isRead = true): void {
    this.pushCell(variable);
    if (variable.storage !== 'cell')
      this.assembler.emit(Op.AsScalar, this.nameSlot(variable), Number(isRead));
  }

  pushArray(variable: Variable): void {
    const { assembler } = this;
    if (variable.storage === 'array' && variable.name !== 'SYMTAB') {
      assembler.emit(Op.PushArray, assembler.objectSlot({ kind: 'array', name: variable.name }));
      return;
    }
    if (variable.storage === 'number') assembler.pushString('');
    else this.pushCell(variable);
    assembler.emit(Op.AsArray, this.nameSlot(variable));
  }

  private accessNumber(
    { name, slot, special, usedInFunctions }: Variable,
    global: Op,
    local: Op,
  ): void {
    const { assembler } = this;
    const sharing = special ? 'runtime' : usedInFunctions ? 'functions' : 'private';
    if (slot !== undefined) assembler.emit(local, slot);
    else assembler.emit(global, assembler.numberSlot({ kind: 'variable', name, sharing }));
  }

  private nameSlot({ name }: Variable): number {
    return this.assembler.objectSlot({ kind: 'name', text: name });
  }
}
