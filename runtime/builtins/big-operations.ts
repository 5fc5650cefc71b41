// The operators and numeric functions under `--bignum`, from cells to a cell.
import {
  type Big,
  type BitFunction,
  combineBits,
  isBelowZero,
  truncate,
  type UnaryFunction,
} from '../bignum/calculator';
import { readNumber } from '../bignum/digits';
import { round } from '../bignum/float';
import { shift } from '../bignum/integers';
import { AwkError, type Warn } from '../errors';
import { modulo } from '../math/arithmetic';
import { Random } from '../math/random';
import { type BigValues, isPlain } from '../values/big-values';
import { type Cell, Kind } from '../values/cell';

export type BigOperator = '+' | '-' | '*' | '/' | '%' | '^';
/** `number` is the unary plus. */
// prettier-ignore
export type BigFunction =
  | UnaryFunction | BitFunction
  | 'negate' | 'number' | 'int' | 'atan2' | 'compl' | 'rand' | 'srand' | 'strtonum';

const LARGEST_SAFE_PRIME = 2n ** 53n - 111n;
const RANDOM_BITS = 53;
/** A counter that is set to a larger value counts on from this one, and the rest is kept apart. */
const FAR_COUNT = 2 ** 52;

export class BigOperations {
  private readonly random = new Random();
  private seed = 1n;
  private readonly counterOffsets: bigint[] = [];

  constructor(
    private readonly values: BigValues,
    private readonly warn: Warn,
  ) {}

  /** A minus sign belongs to the constant, and so rounds nothing. */
  constant(result: Cell, text: string, allowsBases: boolean): Cell {
    const { values } = this;
    const isNegative = text.startsWith('-');
    const size = readNumber(text.slice(Number(isNegative)), allowsBases, values.constantFormat);
    if (!isNegative) return values.set(result, size);
    return values.set(
      result,
      typeof size === 'bigint' ? values.calculator.negate(size) : size.withSign(true),
    );
  }

  /** Doubles serve wherever they are sure to give the same result. */
  arithmetic(result: Cell, left: Cell, right: Cell, operator: BigOperator): Cell {
    const { values } = this;
    values.sawFloat = false;
    const x = values.doubleOf(left);
    const number = x === x ? onDoubles(operator, x, values.doubleOf(right)) : NaN;
    if (!values.sawFloat && Number.isSafeInteger(number)) return result.setNumber(number + 0);
    // Integers give a float only as a quotient.
    if (values.roundsAsDoubles && isPlain(number) && (values.sawFloat || operator === '/'))
      return values.setFloat(result, number);
    return values.set(result, this.operate(operator, values.valueOf(left), values.valueOf(right)));
  }

  /** The arguments that a function does not take, or was not given, are undefined. */
  apply(result: Cell, first: Cell, second: Cell, name: BigFunction): Cell {
    const { values } = this;
    if (name === 'int' || name === 'number' || name === 'negate' || name === 'sqrt') {
      values.sawFloat = false;
      const x = values.doubleOf(first);
      if (name === 'int' && Math.abs(x) < 2 ** 53) return result.setNumber(Math.trunc(x) + 0);
      const number = name === 'sqrt' ? Math.sqrt(x) : name === 'negate' ? -x : x;
      if (name !== 'int' && isPlain(number)) {
        if (!values.sawFloat && name !== 'sqrt') return result.setNumber(number);
        if (values.sawFloat && values.roundsAsDoubles) return values.setFloat(result, number);
      }
    }
    return values.set(result, this.compute(name, first, second));
  }

  /** The value of NR or its like, from the double that counts. */
  counter(result: Cell, count: number, index: number): Cell {
    const offset = count >= FAR_COUNT && count < Infinity ? this.counterOffsets[index] : undefined;
    return offset ? this.values.set(result, BigInt(count) + offset) : result.setNumber(count);
  }

  /** The reverse. */
  countFor(value: Cell, index: number): number {
    const number = value.toNumber();
    const whole = Math.abs(number) >= FAR_COUNT ? this.values.integerOf(value) : undefined;
    if (whole === undefined) return number;
    this.counterOffsets[index] = whole - BigInt(FAR_COUNT);
    return FAR_COUNT;
  }

  private operate(operator: BigOperator, a: Big, b: Big): Big {
    const { calculator } = this.values;
    switch (operator) {
      case '+':
        return calculator.add(a, b);
      case '-':
        return calculator.subtract(a, b);
      case '*':
        return calculator.multiply(a, b);
      case '/':
        return calculator.divide(a, b);
      case '%':
        return calculator.modulo(a, b);
      case '^':
        return calculator.power(a, b);
    }
  }

  private compute(name: BigFunction, first: Cell, second: Cell): Big {
    const { values } = this;
    const { calculator } = values;
    switch (name) {
      case 'rand':
        return this.rand();
      case 'srand':
        return this.srand(first);
      case 'strtonum':
        return this.strtonum(first);
      case 'number':
        return calculator.round(values.valueOf(first));
      case 'negate':
        return calculator.negate(values.valueOf(first));
      case 'int':
        return truncate(values.valueOf(first));
      case 'atan2':
        return calculator.atan2(values.valueOf(first), values.valueOf(second));
      case 'sqrt':
      case 'log':
      case 'exp':
      case 'sin':
      case 'cos': {
        const x = values.valueOf(first);
        if ((name === 'sqrt' || name === 'log') && isBelowZero(x))
          this.warn(`${name}: received the negative argument ${brief(first)}`);
        return calculator.apply(name, x);
      }
      case 'compl': {
        const bits = this.bitsOf(name, first);
        return bits === undefined ? values.valueOf(first) : ~bits;
      }
      default:
        return combineBits(name, this.bitsOf(name, first) ?? 0n, this.bitsOf(name, second) ?? 0n);
    }
  }

  /** Undefined for infinity and NaN. */
  private bitsOf(name: string, cell: Cell): bigint | undefined {
    const value = this.values.valueOf(cell);
    const whole = truncate(value);
    if (typeof whole !== 'bigint') return undefined;
    if (isBelowZero(value))
      throw new AwkError(`${name}: negative value ${brief(cell)} is not allowed`);
    return whole;
  }

  private strtonum(cell: Cell): Big {
    const { values } = this;
    const { calculator } = values;
    if (cell.isNumeric()) return calculator.round(values.valueOf(cell));
    const text = cell.toString().replace(/^[ \t-\r]+/, '');
    const isLocal = cell.context.hasDecimalComma && /^[-+]?\d+[.,]/.test(text);
    return /^[-+]?0/.test(text) && !isLocal
      ? readNumber(text, true, calculator.format)
      : values.valueOf(cell);
  }

  /** As many random bits as PREC asks for. */
  private rand(): Big {
    const { format } = this.values.calculator;
    const words = Math.ceil(format.precision / RANDOM_BITS);
    const bits = shift(this.randomWords(words), format.precision - words * RANDOM_BITS);
    return round(false, bits, -format.precision, false, format);
  }

  private randomWords(count: number): bigint {
    if (count === 1) return BigInt(this.random.next() * 2 ** RANDOM_BITS);
    const half = count >> 1;
    return shift(this.randomWords(count - half), half * RANDOM_BITS) | this.randomWords(half);
  }

  private srand(seed: Cell | undefined): Big {
    const previous = this.seed;
    this.seed = seed ? (this.values.integerOf(seed) ?? 0n) : BigInt(Math.floor(Date.now() / 1000));
    // The remainder by a prime depends on all the bits.
    this.random.seed(Number(this.seed % LARGEST_SAFE_PRIME));
    return previous;
  }
}

/** NaN if the general way must decide. */
function onDoubles(operator: BigOperator, x: number, y: number): number {
  switch (operator) {
    case '+':
      return x + y;
    case '-':
      return x - y;
    case '*':
      return x * y;
    case '/':
      return x / y;
    case '%':
      return y === 0 ? NaN : modulo(x, y);
    case '^':
      return y === 2 ? x * x : NaN;
  }
}

/** For a message. */
function brief(cell: Cell): string {
  return cell.kind === Kind.Big && Math.abs(cell.number) > 1e40 ? 'below -1e40' : cell.toString();
}
