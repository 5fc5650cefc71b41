import { alwaysLeaves } from '../analysis/flow';
import { type Scope, type Symbols, Types, Variable } from '../analysis/symbols';
import { type Assembler, Label } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import { type Block, rangeName } from '../bytecode/program';
import type { Expression, Rule } from '../syntax/ast';
import { ExpressionEmitter } from './expressions';
import { Frame } from './frame';
import { StatementEmitter } from './statements';

/** Emits the code of one function, or of all rules of one phase. */
export class BlockEmitter {
  private readonly frame: Frame;
  private readonly expressions: ExpressionEmitter;
  private readonly statements: StatementEmitter;
  private ranges = 0;

  constructor(
    private readonly scope: Scope,
    symbols: Symbols,
    private readonly assembler: Assembler,
    foldsCase: boolean,
  ) {
    this.frame = new Frame(scope, symbols, assembler);
    const Emitter = symbols.isBignum
      ? (require('./bignum') as typeof import('./bignum')).BignumEmitter
      : ExpressionEmitter;
    this.expressions = new Emitter(assembler, this.frame, foldsCase);
    this.statements = new StatementEmitter(this.expressions);
  }

  emit(): Block {
    const { assembler, scope, statements } = this;
    const { name, definition } = scope;
    const start = assembler.address;
    assembler.deepestStack = 0;
    if (definition && scope.isUnused) {
      assembler.pushNumber(0);
      assembler.emit(Op.Return);
    } else if (definition) {
      assembler.probe(definition);
      assembler.position = definition.at;
      assembler.checkpoint();
      statements.statement(definition.body);
      if (!alwaysLeaves(definition.body)) statements.returnStatement({ at: definition.end - 1 });
    } else {
      if (scope.phase === 'main') this.recordLoop();
      else this.rules();
      assembler.emit(Op.Halt);
    }
    return {
      name,
      start,
      end: assembler.address,
      locals: this.frame.locals,
      parameterCount: scope.parameters.length,
      stackSize: assembler.deepestStack,
      returns: definition && (scope.returned & ~Types.Number ? 'cell' : 'number'),
    };
  }

  private recordLoop(): void {
    const { assembler } = this;
    const top = assembler.address;
    const endOfInput = new Label();
    assembler.position = this.scope.rules[0]?.at ?? assembler.position;
    assembler.routine('nextRecord');
    assembler.jumpWhen(Op.JumpTrue, false, endOfInput);
    this.rules();
    assembler.loopBackTo(top);
    assembler.place(endOfInput);
  }

  private rules(): void {
    for (const rule of this.scope.rules) this.frame.withTemporaries(() => this.rule(rule));
    this.assembler.place(this.statements.endOfRules);
  }

  private rule(rule: Rule): void {
    const { patterns, action, at, end } = rule;
    const skip = new Label();
    this.assembler.probe(rule);
    if (patterns.length === 2) this.range(patterns, skip);
    else if (patterns.length === 1) this.expressions.conditions.branch(patterns[0], false, skip);
    this.statements.statement(action ?? { type: 'print', args: [], at, end });
    this.assembler.place(skip);
  }

  private range([opener, closer]: readonly Expression[], skip: Label): void {
    const { assembler, frame } = this;
    const { conditions } = this.expressions;
    const isInside = new Variable(rangeName(this.ranges++));
    isInside.storage = 'number';
    const [opened, staysOpen] = [new Label(), new Label()];
    const setInside = (value: number): void => {
      assembler.pushNumber(value);
      frame.storeNumber(isInside);
    };
    assembler.position = opener.at;
    frame.loadNumber(isInside);
    assembler.jumpWhen(Op.JumpTrue, true, opened);
    conditions.branch(opener, false, skip);
    setInside(1);
    assembler.place(opened);
    conditions.branch(closer, false, staysOpen);
    setInside(0);
    assembler.place(staysOpen);
  }
}
