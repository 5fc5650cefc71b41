import { Redirect } from '../../runtime/io/channel';
import type { Scope, Variable } from '../analysis/symbols';
import { Label } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import { type Builtin, builtinNamed, parameterType } from '../bytecode/routines';
import {
  type BuiltinCall,
  type Call,
  type Expression,
  type Getline,
  type IndirectCall,
  isArrayReference,
  isTarget,
  type RedirectOperator,
  type Target,
} from '../syntax/ast';
import { isRecord, numberAt, recordAt } from '../syntax/nodes';
import type { ExpressionEmitter, Wanted } from './expressions';
import { tableNamedBy } from './interference';

export const REDIRECTS: Readonly<Record<RedirectOperator, Redirect>> = {
  '>': Redirect.Write,
  '>>': Redirect.Append,
  '|': Redirect.Pipe,
  '|&': Redirect.Coprocess,
  '<': Redirect.Read,
};

/** Emits calls of the program's functions, of built-in ones and of extensions, and `getline`. */
export class CallEmitter {
  constructor(private readonly expressions: ExpressionEmitter) {}

  call(node: Call | IndirectCall): void {
    const { expressions } = this;
    const callee =
      node.type === 'call' ? expressions.frame.symbols.functions.get(node.name) : undefined;
    if (callee) return this.direct(node, callee);
    const name: Expression =
      node.type === 'call' ? { ...node, type: 'string', value: node.name } : node.callee;
    expressions.operands([[name, 'cell'], ...node.args.map((arg): Wanted => [arg, 'argument'])]);
    if (node.type === 'call') expressions.at(node).routine('callExtension', node.args.length);
    else expressions.at(node).emit(Op.CallIndirect, node.args.length);
  }

  builtin(node: BuiltinCall): void {
    const { expressions } = this;
    const builtin = builtinNamed(node.name);
    const { name } = builtin;
    const misfit = this.problemWithArrays(node, builtin);
    if (misfit) {
      expressions.stores.refuse(node, misfit);
      return expressions.value(numberAt(node, 0), expressions.typeOf(node));
    }
    if (builtin.folds) return this.fold(node);
    if (name === 'sub' || name === 'gsub') return this.substitution(node);
    const takesRecord =
      (name === 'length' && node.args.length === 0) ||
      (name === 'gensub' && node.args.length === 3);
    this.apply(node, builtin, takesRecord ? [...node.args, recordAt(node)] : node.args);
    if (builtin.rest) expressions.assembler.routine(name, node.args.length - builtin.takes.length);
    else expressions.assembler.routine(name);
  }

  getline(node: Getline): void {
    const { expressions } = this;
    const { from } = node;
    const name =
      from && node.target && node.target.type !== 'name'
        ? expressions.stores.evaluateOnce(from.name)
        : from?.name;
    const target =
      node.target && !isRecord(node.target) ? expressions.stores.pinned(node.target) : undefined;
    if (target?.type === 'element') {
      // As in other awks, the element exists even if nothing is read.
      expressions.operands([[target, 'any']]);
      expressions.at(node).emit(Op.Pop);
    }
    if (from && name) {
      expressions.cell(name);
      expressions.at(node).pushNumber(REDIRECTS[from.operator]);
    }
    expressions.at(node).pushNumber(target ? 0 : 1);
    expressions.at(node).routine(from ? 'getlineFrom' : 'getline');
    if (target) this.storeProduced(target);
  }

  private direct(node: Call | IndirectCall, callee: Scope): void {
    const { expressions } = this;
    const { parameters } = callee;
    const surplus = node.args.slice(parameters.length);
    const mayBecomeArray = (arg: Expression): boolean =>
      arg.type === 'name' && expressions.frame.variable(arg).wantsArray;
    expressions.operands(
      node.args
        .slice(0, parameters.length)
        .map((arg, index) => [arg, formOf(parameters[index], mayBecomeArray(arg))]),
      surplus,
    );
    for (const arg of surplus) {
      expressions.operands([[arg, 'any']]);
      expressions.at(arg).emit(Op.Pop);
    }
    for (const { storage } of parameters.slice(node.args.length)) {
      if (storage === 'number') expressions.at(node).pushNumber(0);
      else expressions.at(node).pushConstant({ kind: 'unset' });
    }
    expressions.at(node).emit(Op.Call, callee.index, parameters.length);
  }

  /** As in gawk, such a call is an error only if it runs. */
  private problemWithArrays({ name, args }: BuiltinCall, builtin: Builtin): string | undefined {
    for (const [index, arg] of args.entries()) {
      if (parameterType(builtin, index) !== 'array') continue;
      if (!isArrayReference(arg)) return `argument ${index + 1} of ${name} must be an array`;
      const table = index > 0 && tableNamedBy(arg, this.expressions.frame);
      if (table) return `${name} cannot store into ${table}`;
    }
    return undefined;
  }

  private apply(node: BuiltinCall, builtin: Builtin, args: readonly Expression[]): void {
    const { expressions } = this;
    expressions.operands(args.map((arg, index) => [arg, parameterType(builtin, index)]));
    const assembler = expressions.at(node);
    for (const type of builtin.takes.slice(args.length)) {
      if (type === 'number') assembler.pushNumber(Infinity);
      else assembler.emit(Op.PushNothing);
    }
  }

  private fold(node: BuiltinCall): void {
    node.args.forEach((arg, index) => {
      this.expressions.number(arg);
      if (index > 0) this.expressions.at(node).routine(node.name);
    });
  }

  private substitution(node: BuiltinCall): void {
    const { expressions } = this;
    const [regex, replacement, subject = recordAt(node)] = node.args;
    const target = isTarget(subject) ? expressions.stores.pinned(subject) : undefined;
    this.apply(node, builtinNamed(node.name), [regex, replacement, target ?? subject]);
    expressions.assembler.routine(node.name);
    if (target) this.storeProduced(target);
  }

  /** Stores the new text if the count on the stack is positive, and leaves the count there. */
  private storeProduced(target: Target): void {
    const { assembler, stores } = this.expressions;
    const unchanged = new Label();
    assembler.emit(Op.Duplicate);
    assembler.pushNumber(0);
    assembler.jumpWhen(Op.JumpGreater, false, unchanged);
    assembler.routine('produced');
    stores.store(target, 'cell');
    assembler.place(unchanged);
  }
}

function formOf(
  { storage, wantsArray, isInspected }: Variable,
  argumentMayBecomeArray: boolean,
): Wanted[1] {
  if (storage === 'checked')
    return wantsArray || isInspected || argumentMayBecomeArray ? 'argument' : 'any';
  return storage === 'number' ? 'number' : 'cell';
}
