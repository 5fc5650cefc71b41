import { Types } from '../analysis/symbols';
import { type Assembler, Label } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import type {
  ArrayReference,
  Column,
  Delete,
  Expression,
  For,
  ForIn,
  If,
  Jump,
  Leave,
  Print,
  Statement,
  Switch,
  While,
} from '../syntax/ast';
import { isRecord, recordAt } from '../syntax/nodes';
import { REDIRECTS } from './calls';
import type { ExpressionEmitter, Wanted } from './expressions';
import type { Frame } from './frame';
import { tableNamedBy } from './interference';

/**
 * Emits statements. Every jump goes forward but for the single `loop` instruction at the end of
 * each loop, which lets the JIT turn the code back into structured control flow.
 */
export class StatementEmitter {
  /** Where `next` goes in the main rules, and `nextfile` in BEGINFILE. */
  readonly endOfRules = new Label();
  private readonly breaks: Label[] = [];
  private readonly continues: Label[] = [];
  private readonly assembler: Assembler;
  private readonly frame: Frame;

  constructor(private readonly expressions: ExpressionEmitter) {
    this.assembler = expressions.assembler;
    this.frame = expressions.frame;
  }

  statement(node: Statement | undefined): void {
    if (!node) return;
    this.assembler.probe(node);
    this.frame.withTemporaries(() => this.dispatch(node));
  }

  returnStatement({ value, at }: Pick<Leave, 'value' | 'at'>): void {
    const { expressions } = this;
    const type = this.frame.scope.returned & ~Types.Number ? 'cell' : 'number';
    if (value && expressions.typeOf(value) === type) expressions.transient(value);
    else if (value) expressions.value(value, type);
    else expressions.at({ at }).pushConstant({ kind: 'unset' });
    expressions.at({ at }).emit(Op.Return);
  }

  private dispatch(node: Statement): void {
    switch (node.type) {
      case 'block':
        return node.body.forEach((statement) => this.statement(statement));
      case 'expression':
        return this.expressions.discard(node.expression);
      case 'print':
      case 'printf':
        return this.print(node);
      case 'if':
        return this.ifStatement(node);
      case 'while':
      case 'for':
        return this.testFirstLoop(node);
      case 'do':
        return this.loop(
          node,
          () => undefined,
          (exit) => this.expressions.conditions.branch(node.test, false, exit),
        );
      case 'for-in':
        return this.forIn(node);
      case 'switch':
        return this.switchStatement(node);
      case 'break':
        return this.expressions.at(node).jump(this.breaks[this.breaks.length - 1]);
      case 'continue':
        return this.expressions.at(node).jump(this.continues[this.continues.length - 1]);
      case 'next':
      case 'nextfile':
        return this.next(node);
      case 'return':
        return this.returnStatement(node);
      case 'delete':
        return this.deleteStatement(node);
      case 'exit':
        if (node.value) this.expressions.cell(node.value);
        else this.expressions.at(node).emit(Op.PushNothing);
        return this.expressions.at(node).routine('exit');
    }
  }

  private print(node: Print): void {
    const { type, to } = node;
    if (type === 'printf' && node.args.length === 0) {
      return this.frame.symbols.isGawk
        ? this.expressions.stores.refuse(node, 'printf needs a format')
        : undefined;
    }
    const args = node.args.length > 0 ? node.args : [recordAt(node)];
    const printsRecord = type === 'print' && args.length === 1 && isRecord(args[0]);
    const operands = printsRecord
      ? []
      : args.map((arg, index): Wanted => [
          arg,
          type === 'printf' && index === 0 ? 'format' : 'cell',
        ]);
    if (to) operands.unshift([to.name, 'cell']);
    this.expressions.operands(operands);
    const opcode = printsRecord ? Op.PrintRecord : type === 'print' ? Op.Print : Op.Printf;
    this.expressions.at(node).emit(opcode, to ? REDIRECTS[to.operator] : -1, operands.length);
  }

  private ifStatement({ test, then, otherwise }: If): void {
    const { assembler } = this;
    const [isFalse, end] = [new Label(), new Label()];
    this.expressions.conditions.branch(test, false, isFalse);
    this.statement(then);
    if (otherwise) assembler.jump(end);
    assembler.place(isFalse);
    this.statement(otherwise);
    assembler.place(end);
  }

  private testFirstLoop(node: While | For): void {
    const { init, test, step }: Pick<For, 'init' | 'test' | 'step'> = node;
    this.statement(init);
    this.loop(
      node,
      (exit) => test && this.expressions.conditions.branch(test, false, exit),
      () => this.statement(step),
    );
  }

  private forIn(node: ForIn): void {
    const { assembler, expressions, frame } = this;
    const keys = frame.reserve('keys');
    const key = frame.variable(node.key).special ? frame.temporary('cell', node.at) : node.key;
    expressions.array(node.array);
    expressions.at(node).routine('keys');
    assembler.emit(Op.StoreKeys, keys);
    this.loop(
      node,
      (exit) => {
        assembler.emit(Op.PushLocal, keys);
        assembler.routine('hasKey');
        assembler.jumpWhen(Op.JumpTrue, false, exit);
        assembler.emit(Op.PushLocal, keys);
        frame.pushScalar(frame.variable(key), false);
        assembler.routine('nextKey');
        if (key !== node.key)
          expressions.discard({ ...key, type: 'assignment', target: node.key, value: key });
      },
      () => undefined,
    );
  }

  private loop(
    node: While | For | ForIn,
    head: (exit: Label) => void,
    tail: (exit: Label) => void,
  ): void {
    const { assembler } = this;
    const [exit, again] = [new Label(), new Label()];
    const top = assembler.address;
    head(exit);
    this.breaks.push(exit);
    this.continues.push(again);
    this.statement(node.body);
    this.continues.pop();
    this.breaks.pop();
    assembler.place(again);
    tail(exit);
    this.expressions.at(node).loopBackTo(top);
    assembler.place(exit);
  }

  private switchStatement({ subject, cases }: Switch): void {
    const { assembler, expressions } = this;
    const left = expressions.stores.evaluateOnce(subject);
    const exit = new Label();
    const entries = cases.map(() => new Label());
    cases.forEach(({ label: right }, index) => {
      if (!right) return;
      const sides = { left, right, at: right.at, end: right.end };
      const test: Expression =
        right.type === 'regex'
          ? { type: 'match', operator: '~', ...sides }
          : { type: 'comparison', operator: '==', ...sides };
      expressions.conditions.branch(test, true, entries[index]);
    });
    assembler.jump(entries[cases.findIndex(({ label }) => !label)] ?? exit);
    this.breaks.push(exit);
    cases.forEach(({ body }, index) => {
      assembler.place(entries[index]);
      for (const statement of body) this.statement(statement);
    });
    this.breaks.pop();
    assembler.place(exit);
  }

  private next(node: Jump): void {
    const assembler = this.expressions.at(node);
    if (this.frame.scope.definition) {
      assembler.pushNumber(node.type === 'nextfile' ? 1 : 0);
      return assembler.routine('abandonRecord');
    }
    if (node.type === 'nextfile') assembler.routine('skipFile');
    assembler.jump(this.endOfRules);
  }

  private deleteStatement(node: Delete): void {
    const { expressions } = this;
    const { target } = node;
    if (target.type === 'field') {
      expressions.cell((target.index as Column).name);
      return expressions.at(node).routine('removeNamedField');
    }
    const array = target.type === 'element' ? target.array : target;
    const table = tableNamedBy(array, this.frame);
    if (table) return expressions.stores.refuse(node, `\`delete' is not allowed with ${table}`);
    if (target.type === 'name') {
      expressions.array(target);
      return expressions.at(node).routine('clear');
    }
    const element = target.array.type === 'element' ? expressions.stores.pinned(target) : target;
    const done = new Label();
    this.skipUnlessPresent(element.array, done);
    expressions.arrayAndKey(element);
    expressions.at(node).routine('remove');
    this.assembler.place(done);
  }

  /** Deleting from a subarray that is missing does not create it. */
  private skipUnlessPresent(reference: ArrayReference, missing: Label): void {
    if (reference.type === 'name') return;
    this.skipUnlessPresent(reference.array, missing);
    this.expressions.conditions.branch({ ...reference, type: 'in' }, false, missing);
  }
}
