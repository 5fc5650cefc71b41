// Between text and big numbers, with correct rounding in both directions.
import { compare } from './arithmetic';
import {
  Float,
  type FloatFormat,
  overflow,
  round,
  type RoundingMode,
  roundOff,
  underflow,
  WIDE_RANGE,
} from './float';
import { abs, bitLength, checkSize, integerTooLarge, MAX_INTEGER_BITS, shift } from './integers';
import { wholePower } from './series';

const BITS_PER_DIGIT = Math.log2(10);
const POWERS_OF_FIVE = Array.from({ length: 64 }, (_, power) => 5n ** BigInt(power));
const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d+))?/;
const HEX_FLOAT = /^([-+]?)0[xX]([\da-fA-F]+)(?:\.([\da-fA-F]*))?[pP]([-+]?\d+)/;
const NON_DECIMAL = /^([-+]?)0(?:[xX]([\da-fA-F]+)|([0-7]+)(?![\d.eE]))/;

/**
 * The number that a text starts with, or 0. It is an integer unless it has a point or an exponent.
 * With `allowsBases`, `0x` starts a hexadecimal number and `0` an octal one.
 */
export function readNumber(
  text: string,
  allowsBases: boolean,
  format: FloatFormat,
): bigint | Float {
  const hexFloat = allowsBases ? HEX_FLOAT.exec(text) : null;
  if (hexFloat) {
    const [, sign, whole, fraction = '', power] = hexFloat;
    const exponent = Math.max(-(2 ** 40), Math.min(Number(power), 2 ** 40)) - 4 * fraction.length;
    return round(
      sign === '-',
      readInteger('', `0x${whole}${fraction}`, 4),
      exponent,
      false,
      format,
    );
  }
  const based = allowsBases ? NON_DECIMAL.exec(text) : null;
  if (based) {
    const [, sign, hexadecimal, octal] = based;
    return hexadecimal
      ? readInteger(sign, `0x${hexadecimal}`, 4)
      : readInteger(sign, `0o${octal}`, 3);
  }
  const decimal = DECIMAL.exec(text);
  if (!decimal) return 0n;
  const [{ length }, sign, whole, fraction = '', power = '0'] = decimal;
  const isInteger = length === sign.length + whole.length;
  if (isInteger) return readInteger(sign, whole, BITS_PER_DIGIT);
  const digits = readInteger('', whole + fraction, BITS_PER_DIGIT);
  return fromDecimal(sign === '-', digits, Number(power) - fraction.length, format);
}

function readInteger(sign: string, digits: string, bitsPerDigit: number): bigint {
  if ((digits.length - 3) * bitsPerDigit > MAX_INTEGER_BITS) throw integerTooLarge();
  return checkSize(sign === '-' ? -BigInt(digits) : BigInt(digits));
}

/** `digits * 10 ** power`, rounded. */
export function fromDecimal(
  isNegative: boolean,
  digits: bigint,
  power: number,
  format: FloatFormat,
): Float {
  if (digits === 0n) return new Float('zero', isNegative, format.precision);
  const scale = bitLength(digits) + Math.floor(power * BITS_PER_DIGIT);
  if (scale > format.maxExponent + 4) return overflow(isNegative, format);
  if (scale < format.minExponent - 4) return underflow(isNegative, format);
  const places = format.precision + 4 - scale;
  const [size, isInexact] = scaleByTen(digits, places, power);
  return round(isNegative, size, -places, isInexact, format);
}

/** `size * 2 ** twos * 10 ** tens` rounded down, and whether that lost anything. */
function scaleByTen(size: bigint, twos: number, tens: number): [bigint, boolean] {
  const exponent = twos + tens;
  const wanted = Math.max(bitLength(size) + twos + Math.ceil(tens * BITS_PER_DIGIT), 0);
  // The leading bits of a huge power of five nearly always settle it.
  for (let bits = wanted + 64; 4 * bits < Math.abs(tens); bits *= 2) {
    const power = wholePower(5n, tens, bits);
    const low = shift(size * (power.size - 4n), exponent + power.exponent);
    const high = shift(size * (power.size + 4n), exponent + power.exponent);
    if (low === high) return [low, true];
  }
  const fives = POWERS_OF_FIVE[Math.abs(tens)] ?? 5n ** BigInt(Math.abs(tens));
  const product = tens > 0 ? size * fives : size;
  const shifted = shift(product, exponent);
  const result = tens < 0 ? shifted / fives : shifted;
  const lostBits = exponent < 0 && shift(shifted, -exponent) !== product;
  return [result, lostBits || (tens < 0 && result * fives !== shifted)];
}

/** The digits of a finite magnitude times 10 to the power of `tens`, rounded to an integer. */
function roundedDigits(value: Float, tens: number, mode: RoundingMode): string {
  if (value.kind === 'zero') return '0';
  // Places beyond the last bit are zeros.
  const computed = Math.min(tens, Math.max(-value.exponent, 0));
  if (value.scale + computed * BITS_PER_DIGIT > MAX_INTEGER_BITS) throw integerTooLarge();
  const [twice, isInexact] = scaleByTen(value.mantissa, value.exponent + 1, computed);
  return roundOff(value.isNegative, twice, 1, isInexact, mode) + '0'.repeat(tens - computed);
}

/** A finite magnitude as `%f` writes it, with a point even if no decimals follow. */
export function fixedText(value: Float, decimals: number, mode: RoundingMode): string {
  const digits = roundedDigits(value, decimals, mode).padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  return `${digits.slice(0, point)}.${digits.slice(point)}`;
}

/** The first digits of a magnitude, and the power of the base that the first one stands for. */
export interface Digits {
  readonly digits: string;
  readonly power: number;
}

export function leadingDigits(value: Float, count: number, mode: RoundingMode): Digits {
  if (value.kind === 'zero') return { digits: '0'.repeat(count), power: 0 };
  // The first guess is never too high. A carry out of the last digit raises it too.
  for (let power = Math.floor((value.scale - 1) / BITS_PER_DIGIT - 1e-6); ; power++) {
    const digits = roundedDigits(value, count - 1 - power, mode);
    if (digits.length === count) return { digits, power };
  }
}

/**
 * The same in hexadecimal, with a power of two.
 * That is a multiple of 4, unless a single digit is asked for.
 */
export function leadingHexDigits(value: Float, count: number, mode: RoundingMode): Digits {
  const { isNegative, mantissa, exponent, scale } = value;
  if (value.kind === 'zero') return { digits: '0'.repeat(count), power: 0 };
  const power = count === 1 ? scale - 4 : 4 * Math.floor((scale - 1) / 4);
  const excess = power - 4 * (count - 1) - exponent;
  const zeros = Math.max(Math.floor(-excess / 4), 0);
  const size =
    excess > 0
      ? roundOff(isNegative, mantissa, excess, false, mode)
      : shift(mantissa, -excess - 4 * zeros);
  const digits = size.toString(16) + '0'.repeat(zeros);
  return { digits: digits.slice(0, count), power: digits.length > count ? power + 4 : power };
}

/** A finite magnitude as `%e` writes it, with a point even if no decimals follow. */
export function scientificText({ digits, power }: Digits): string {
  const size = String(Math.abs(power)).padStart(2, '0');
  return `${digits[0]}.${digits.slice(1)}e${power < 0 ? '-' : '+'}${size}`;
}

/** The same as `%#g` writes it. */
export function generalText(leading: Digits): string {
  const { digits, power } = leading;
  if (power < -4 || power >= digits.length) return scientificText(leading);
  return power < 0
    ? `0.${'0'.repeat(-power - 1)}${digits}`
    : `${digits.slice(0, power + 1)}.${digits.slice(power + 1)}`;
}

/** Drops the zeros at the end of the decimals, and the point if none is left. */
export function withoutTrailingZeros(text: string): string {
  const [number, exponent] = text.split('e');
  let end = number.length;
  while (number[end - 1] === '0') end--;
  return (
    number.slice(0, number[end - 1] === '.' ? end - 1 : end) + (exponent ? `e${exponent}` : '')
  );
}

/** A short text from which `readFloat` gets a finite value back. */
export function faithfulText(value: Float): string {
  const { precision, isNegative } = value;
  for (let count = Math.max(Math.floor((precision - 1) / BITS_PER_DIGIT), 1); ; count++) {
    const size = withoutTrailingZeros(generalText(leadingDigits(value, count, 'N')));
    const text = isNegative ? `-${size}` : size;
    if (compare(readFloat(text, precision), value) === 0) return text;
  }
}

/** The nearest float, even if the text is that of an integer. */
export function readFloat(text: string, precision: number): Float {
  const format: FloatFormat = { ...WIDE_RANGE, precision, mode: 'N' };
  const value = readNumber(text, false, format);
  return typeof value === 'bigint' ? round(value < 0n, abs(value), 0, false, format) : value;
}
