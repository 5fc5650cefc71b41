import { comparesNumbers } from '../analysis/types';
import { Label } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import type {
  Comparison,
  ComparisonOperator,
  Expression,
  Logical,
  Match,
  RegexLiteral,
} from '../syntax/ast';
import { isRecord, recordAt } from '../syntax/nodes';
import type { ExpressionEmitter } from './expressions';
import { Interference } from './interference';

const JUMPS: Readonly<Record<ComparisonOperator, Op>> = {
  '<': Op.JumpLess,
  '<=': Op.JumpLessEqual,
  '>': Op.JumpGreater,
  '>=': Op.JumpGreaterEqual,
  '==': Op.JumpEqual,
  '!=': Op.JumpEqual,
};

/**
 * Emits tests as jumps, so that a condition never becomes a value unless the program asks for one.
 */
export class ConditionEmitter {
  constructor(protected readonly expressions: ExpressionEmitter) {}

  /** Jumps to the label if the truth of the expression is `sense`. */
  branch(node: Expression, sense: boolean, label: Label): void {
    const { expressions } = this;
    if (node.type === 'unary' && node.operator === '!')
      return this.branch(node.operand, !sense, label);
    if (node.type === 'logical') return this.logical(node, sense, label);
    if (node.type === 'comparison') return this.comparison(node, sense, label);
    if (node.type === 'number') {
      if ((node.value !== 0) === sense) expressions.at(node).jump(label);
      return;
    }
    if (node.type === 'match') this.match(node);
    else expressions.transient(node);
    if (expressions.typeOf(node) === 'cell') expressions.at(node).routine('truth');
    expressions
      .at(node)
      .jumpWhen(
        Op.JumpTrue,
        node.type === 'match' && node.operator === '!~' ? !sense : sense,
        label,
      );
  }

  asNumber(node: Expression): void {
    if (node.type === 'match' && node.operator === '~') return this.match(node);
    const { assembler } = this.expressions;
    const [isFalse, end] = [new Label(), new Label()];
    this.branch(node, false, isFalse);
    assembler.pushNumber(1);
    if (isFalse.references.length === 0) return;
    assembler.jump(end);
    assembler.place(isFalse);
    assembler.pushNumber(0);
    assembler.place(end);
  }

  matchRecord(regex: RegexLiteral): void {
    this.match({
      type: 'match',
      operator: '~',
      left: recordAt(regex),
      right: regex,
      at: regex.at,
      end: regex.end,
    });
  }

  private match(node: Match): void {
    const { expressions } = this;
    const { left, right } = node;
    if (isRecord(left) && right.type === 'regex' && !expressions.foldsCase) {
      expressions.at(node).pushConstant({ kind: 'matcher', text: right.source });
      expressions.at(node).routine('matchesRecord');
    } else if (isRecord(left) && !new Interference(expressions.frame, [right]).mayChange(left)) {
      expressions.operands([[right, 'regex']]);
      expressions.at(node).routine('matcher');
      expressions.at(node).routine('matchesRecord');
    } else {
      expressions.operands([
        [left, 'cell'],
        [right, 'regex'],
      ]);
      expressions.at(node).routine('matches');
    }
  }

  private logical({ operator, left, right }: Logical, sense: boolean, label: Label): void {
    const decisive = operator === '||';
    const decided = decisive === sense ? label : new Label();
    this.branch(left, decisive, decided);
    this.branch(right, sense, label);
    if (decided !== label) this.expressions.assembler.place(decided);
  }

  private comparison(node: Comparison, sense: boolean, label: Label): void {
    const { operator } = node;
    this.pushComparands(node);
    this.expressions.at(node).jumpWhen(JUMPS[operator], operator === '!=' ? !sense : sense, label);
  }

  /** Pushes two numbers that are ordered as the two sides are. */
  protected pushComparands(node: Comparison): void {
    const { expressions } = this;
    const { operator, left, right } = node;
    const { scope, symbols } = expressions.frame;
    const rightIsNumber = expressions.typeOf(right) === 'number';
    const leftIsNumber = expressions.typeOf(left) === 'number';
    // The analysis has not seen the compiler's temporaries.
    const isAnalysed = !(left.type === 'name' && left.name.startsWith('%'));
    if ((leftIsNumber && rightIsNumber) || (isAnalysed && comparesNumbers(node, scope, symbols))) {
      expressions.number(left);
      expressions.number(right);
    } else {
      expressions.operands([
        [left, leftIsNumber ? 'number' : 'cell'],
        [right, rightIsNumber ? 'number' : 'cell'],
      ]);
      const asksForOrder = operator !== '==' && operator !== '!=';
      expressions
        .at(node)
        .routine(
          rightIsNumber
            ? 'compareToNumber'
            : leftIsNumber
              ? 'compareNumberTo'
              : asksForOrder
                ? 'compare'
                : 'differ',
        );
      expressions.at(node).pushNumber(0);
    }
  }
}
