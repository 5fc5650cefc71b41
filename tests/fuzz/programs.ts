// Programs over the whole language. Every loop and call spends `fuel`, so each of them ends.
import fc from 'fast-check';
import { type Alternative, choice, maybe, several, text, type Text, word } from './grammar';

/**
 * A `portable` program leaves out what awk does not define,
 * and what gawk 5.2 does otherwise than 5.4.
 */
export type Reach = 'portable' | 'everything';

/** The file that `getline` reads. */
export const SIDE_FILE = 'side';
const HAS_FUEL = 'fuel++ < 40';

const NUMBER = word`0 1 2 3 -1 7 10 0.5 2.25 -1.5 0.1 1e3 255 2147483647 2147483648 1e10 3.14159265`;
const STRING = fc.constantFrom(
  '""',
  '"a"',
  '"b"',
  '"ab"',
  '"a b c"',
  '"1"',
  '"10"',
  '"2"',
  '"01"',
  '" 3 "',
  '"1.0"',
  '"3x"',
  '"A,b:c"',
  '"é"',
  '"añb €"',
  '"a\\nb"',
);
const LONG_STRING = word`sprintf("%1030s","a") sprintf("%-1024s","1") sprintf("%01100d",7) sprintf("é%1500sb","")`;
/** A division by a written zero is refused. */
const compiles = (code: string) => !/[/%] 0\)$/.test(code);
const REGEX = choice(
  word`/a/ /b+/ /[0-9]+/ /^a/ /.$/ /(a|ab)(c|b)?/ /[^a-z]/ /é/ /,|:/ /(.)(.)/ /\s+/ /^$/ /[[:upper:]]/`,
  word`/1/ "a" "[ab]+" "^1" /[0-9.]{4}/`,
);
const REPLACEMENT = word`"" "x" "[&]" "\\&" "é" "1" "&&"`;
const SEPARATOR = fc.constantFrom('" "', '","', '":"', '"a"', '"[,:]"', '" +"', '"é"', '"\\t"');

interface Place {
  readonly reach: Reach;
  readonly scope: 'BEGIN' | 'main' | 'END' | 'function' | 'file';
}

function only(isAllowed: boolean, ...alternatives: Alternative[]): Alternative[] {
  return isAllowed ? alternatives : [];
}

function substitution(target: Text): Text {
  return text`${word`sub gsub`}(${REGEX}, ${REPLACEMENT}${target.map((name) => name && `, ${name}`)})`;
}

/** The names m, n and p mostly get numbers, so that type inference has something to find. */
class Expressions {
  readonly numeric: Text;
  readonly scalar: Text;
  readonly array: Text;
  readonly isWild: boolean;
  private readonly byDepth: Text[] = [];

  constructor(readonly place: Place) {
    const inFunction = place.scope === 'function';
    this.isWild = place.reach === 'everything';
    this.numeric = inFunction ? word`p m p n l` : word`m n`;
    this.scalar = choice(inFunction ? word`q x l q y` : word`x y z`, this.numeric);
    this.array = inFunction ? word`A R L B` : word`A B`;
  }

  any(depth: number): Text {
    return (this.byDepth[depth] ??=
      depth === 0
        ? this.leaf()
        : choice(
            [5, this.any(0)],
            [4, this.number(depth)],
            [4, this.string(depth)],
            [2, this.effect(depth)],
          ));
  }

  /**
   * gawk 5.2 stumbles over an element without a value in some places,
   * unless it is made a string first.
   */
  defined(value: Text): Text {
    return this.isWild ? value : text`${value} ""`;
  }

  /**
   * gawk adds a missing field that `sub` or `getline` only might change,
   * and overwrites a $0 that waits for a later operand.
   */
  optionalTarget(depth: number): Text {
    return this.isWild
      ? maybe(this.target(depth))
      : choice([3, this.scalar], text`${this.array}[${this.any(depth)}]`);
  }

  target(depth: number): Text {
    const key = this.any(depth);
    return choice(
      [8, this.scalar],
      [4, text`${this.array}[${key}]`],
      [3, this.isWild ? word`$1 $2 $0 $3 $5` : word`$1 $2 $3 $5`],
      text`${this.array}[${key}, ${this.any(0)}]`,
      text`T[${this.any(0)}][${key}]`,
      text`$(length("" ${key}) % 4${this.isWild ? '' : ' + 1'})`,
    );
  }

  number(depth: number): Text {
    const [value, number] = [
      this.any(depth - 1),
      choice(
        this.numeric,
        NUMBER.map((each) => `(${each})`),
      ),
    ];
    return choice(
      [3, number],
      [3, text`(${value} ${word`+ - *`} ${value})`],
      [4, text`(${value} ${word`< <= == != > >=`} ${value})`],
      [2, text`(${number} ${word`+ - * < ==`} ${number})`],
      [2, text`(${value} ${word`&& ||`} ${value})`],
      [2, text`length(${value} "")`],
      text`(${value} ${word`/ %`} ${word`2 3 7 0.5`})`,
      text`(${word`- + !`} ${value})`,
      text`int(${value})`,
      text`(length(${word`$0 $1 $2`}) ${word`> >=`} ${value})`,
      text`(${number} ^ 2)`,
      text`(${value} ${word`~ !~`} ${REGEX})`,
      text`(${value} in ${this.array})`,
      text`((${value}, ${value}) in ${this.array})`,
      text`index(${value}, ${word`"a" "b" "é" "1"`})`,
      text`length(${this.isWild ? this.array : word`A B`})`,
      text`(${value} ? ${number} : ${number})`,
      word`(/a/) (/[0-9]$/) length()`,
      ...only(
        this.isWild,
        text`(${value} ${word`/ % ^`} ${value})`.filter(compiles),
        text`${word`length sqrt exp sin strtonum isarray mkbool`}(${value})`,
        text`index(${value}, ${this.scalar})`,
      ),
    );
  }

  getline(target: Text | string): Text {
    return choice(
      text`(getline ${target} < "${SIDE_FILE}")`,
      ...only(this.place.scope !== 'file', text`(getline ${target})`),
    );
  }

  /** Changes something, and has a value. */
  effect(depth: number): Text {
    const [value, target] = [this.any(depth - 1), this.target(depth - 1)];
    const number = depth > 1 ? this.number(depth - 1) : NUMBER;
    return choice(
      [4, text`(${target} = ${value})`],
      [2, text`(${this.numeric} = ${number})`],
      [2, text`(${target} ${word`+= -= *=`} ${value})`],
      [2, text`(${target}${word`++ --`})`],
      text`(${word`++ --`}${target})`,
      [5, this.call(value, number)],
      [2, substitution(this.optionalTarget(depth - 1))],
      text`match(${value}, ${REGEX}${maybe(text`, ${this.array}`, 3)})`,
      [2, text`split(${value}, ${this.array}${maybe(text`, ${SEPARATOR}`)})`],
      [2, this.getline(this.optionalTarget(0))],
      ...only(
        this.isWild,
        text`${word`asort asorti`}(${this.array}${maybe(text`, ${this.array}`)})`,
        text`patsplit(${value}, ${this.array}, ${REGEX}, S)`,
      ),
    );
  }

  private read(target: Text): Text {
    return this.isWild
      ? target
      : target.map((name) => (name.endsWith(']') ? `(${name} "" == "" ? "" : ${name})` : name));
  }

  private leaf(): Text {
    return choice(
      [7, this.scalar],
      [3, NUMBER.map((each) => (each.startsWith('-') ? `(${each})` : each))],
      [3, STRING],
      [4, word`$1 $2 $0 $3 $NF`],
      [2, word`NF NR FNR RSTART RLENGTH`],
      [2, this.read(text`${this.array}[${word`1 2 "a" 3`}]`)],
      LONG_STRING,
      ...only(this.isWild, word`RT FILENAME @/a/ $7 OFS`),
    );
  }

  private string(depth: number): Text {
    const value = this.any(depth - 1);
    return choice(
      [5, text`(${several(value, 3, ' ', 2)})`],
      [3, this.read(this.target(this.isWild ? depth - 1 : 0))],
      [2, text`(${value} ? ${value} : ${value})`],
      [2, text`substr(${value}, ${word`1 2 3 1025`}${maybe(text`, ${word`1 2 0 5 1030`}`)})`],
      text`${word`toupper tolower`}(${value})`,
      text`sprintf(${word`"%s|%s" "%5s%-3.1s" "%d:%s" "%.2f%s" "%g%5d" "%9.7f%05d" "%16.0f%.2s"`}, ${value}, ${value})`,
      text`gensub(${REGEX}, ${word`"<\\0>" "x" "&&" ""`}, ${word`"g" 1 2`}, ${this.defined(value)})`,
      ...only(
        this.isWild,
        text`substr(${value}, ${value}, ${value})`,
        text`sprintf("%c%x", ${value}, ${value})`,
      ),
    );
  }

  private call(value: Text, number: Text): Text {
    return choice(
      text`f(${number})`,
      text`f(${number}, ${value})`,
      text`g(${number}, ${value}, ${this.array})`,
      text`g(${value})`,
    );
  }
}

/** Adds text to a variable or an element, which is mostly done in place. */
function extension(expressions: Expressions): Text {
  const { scalar, array } = expressions;
  const small = expressions.any(1);
  const simple = choice(scalar, word`$1 $2 $NF "," 1 0.5`);
  const element = text`${array}[${simple}${maybe(text`, ${simple}`, 5)}]`;
  return fc
    .tuple(
      choice([2, scalar], element),
      choice([2, small], simple, text`"," ${word`$1 $2 $0 $NF`}`),
      maybe(text`${small} ? ${small} : `, 3),
    )
    .map(([target, tail, otherwise]) => `${target} = ${otherwise}${target} ${tail}`);
}

function simpleStatement(expressions: Expressions): Text {
  const {
    isWild,
    array,
    scalar,
    numeric,
    place: { scope },
  } = expressions;
  const [value, small] = [expressions.any(2), expressions.any(1)];
  const setting = choice(
    text`FS = ${SEPARATOR}`,
    text`${word`OFS SUBSEP`} = ${word`"-" "" "é:"`}`,
    text`ORS = ${word`"\n" "|\n"`}`,
    text`NF = ${word`0 1 2 4`}`,
    text`${word`CONVFMT OFMT`} = ${word`"%.2g" "%.3f" "%.6g"`}`,
    text`RS = ${word`"\n" "," "" "[:,\n]+" "ab"`}`,
    text`NR = ${word`0 5`}`,
    ...only(
      isWild,
      text`IGNORECASE = ${word`1 0`}`,
      text`FPAT = "[a-z0-9]+"`,
      text`FIELDWIDTHS = "1 2 *"`,
      text`FS = ""`,
      text`${word`OFS NR FNR SUBSEP`} = ${small}`,
    ),
  );
  const leave = choice(
    text`exit ${maybe(word`0 3`)}`,
    ...only(scope === 'main' || (scope === 'function' && isWild), [4, word`next next nextfile`]),
    ...only(scope === 'function', [12, text`return ${choice(value, expressions.number(1))}`]),
  );
  const rarity = choice(
    text`print typeof(${choice(scalar, expressions.target(0))})`,
    text`name = ${word`"f" "g" "length"`}; print @name(${small})`,
    text`PROCINFO["sorted_in"] = ${word`"@ind_str_desc" "@val_type_asc" "@val_num_asc"`}`,
    text`SYMTAB["x"] = ${small}`,
    text`print g(1, 2, ${choice(scalar, text`T[${small}]`, text`${array}[1]`)})`,
    text`print f(1, ${array})`,
    text`print ${small} ~ ${array}[${word`1 2 "a"`}]`,
  );
  return choice(
    [8, text`print ${several(value, 3, ', ', 1)}`],
    [8, expressions.effect(2)],
    [3, expressions.effect(3)],
    [3, text`${numeric} = ${expressions.number(2)}`],
    [6, extension(expressions)],
    text`split(${small}, P${maybe(text`, ${SEPARATOR}`)}); print P[${word`1 2 3`}]`,
    text`${array}[substr(${small}, ${word`1 2`}, 1)]++`,
    [2, fc.constant('print')],
    text`printf "%s %d %5.2f\n", ${value}, ${small}, ${small}`,
    text`delete ${array}[${expressions.defined(small)}]`,
    text`delete ${choice(array, text`T[${expressions.defined(small)}]`)}`,
    text`close("${SIDE_FILE}")`,
    text`dump(${array})`,
    [2, setting],
    [scope === 'function' ? 3 : 1, text`if (${small}) ${leave}`],
    ...only(
      isWild || scope !== 'function',
      expressions.getline(''),
      substitution(fc.constant('')),
      text`$0 = ${small}`,
    ),
    ...only(isWild, rarity),
  );
}

function statements(
  expressions: Expressions,
  depth: number,
  simple = simpleStatement(expressions),
): Text {
  if (depth === 0) return several(simple, 2, '; ', 1);
  const { isWild, array, scalar, numeric } = expressions;
  const test = expressions.any(1);
  const body = statements(expressions, depth - 1, simple);
  const loopBody = text`{ ${maybe(text`if (${test}) ${word`break continue`}; `, 3)}${body} }`;
  const statement = choice(
    [12, simple],
    [2, text`if (${test}) { ${body} }${maybe(text` else { ${body} }`)}`],
    [
      2,
      fc
        .tuple(numeric, loopBody)
        .map(
          ([name, inner]) => `for (${name} = 0; ${name} < 4 && ${HAS_FUEL}; ${name}++) ${inner}`,
        ),
    ],
    text`while (${HAS_FUEL} && ${test}) ${loopBody}`,
    text`do ${loopBody} while (${HAS_FUEL} && ${test})`,
    isWild
      ? text`for (${scalar} in ${array}) if (${HAS_FUEL}) ${loopBody}`
      : text`for (key in ${array}) keys += length(key) + 1`,
    text`switch (${test}) { case ${word`1 0 "a"`}: ${body}; ${maybe(text`break; `)}${maybe(text`default: ${body}; `)}case ${word`/b/ 2 ""`}: ${body} }`,
  );
  return several(statement, depth + 2, depth > 1 ? '\n  ' : '; ', 1);
}

function block(...lines: Text[]): Text {
  return fc.tuple(...lines).map((parts) => `{\n  ${parts.filter(Boolean).join('\n  ')}\n}`);
}

const DUMP =
  'function dump(array, sorted, count, i) { count = asorti(array, sorted); for (i = 1; i <= count; i++) print sorted[i], array[sorted[i]] }';

export function programs(reach: Reach): Text {
  const expressionsIn = (scope: Place['scope']): Expressions => new Expressions({ reach, scope });
  const [main, inFunction] = [expressionsIn('main'), expressionsIn('function')];
  const result = choice(inFunction.number(1), inFunction.any(2));
  const functionBody = block(
    text`if (!(${HAS_FUEL})) return 1`,
    maybe(statements(inFunction, 1)),
    choice(fc.constant(''), [4, text`return ${result}`]),
  );
  const pattern = choice(
    [4, fc.constant('')],
    [2, main.any(1)],
    text`${main.any(1)}, ${main.any(1)}`,
  );
  const betweenFiles = text`${word`BEGINFILE ENDFILE`} { ${statements(expressionsIn('file'), 0)} }`;
  return fc
    .tuple(
      // In gawk 5.2, `length` makes a scalar of an untyped variable.
      fc.constant(reach === 'portable' ? 'BEGIN { delete A; delete B }' : ''),
      maybe(text`BEGIN ${block(statements(expressionsIn('BEGIN'), 2))}`),
      several(text`${pattern} ${block(statements(main, 2))}`, 2, '\n'),
      reach === 'everything' ? maybe(betweenFiles, 10) : fc.constant(''),
      text`END { ${maybe(statements(expressionsIn('END'), 1))} }`,
      several(
        word`END{print(m+0)} END{print(n+0)} END{print(x)} END{print(y)} END{dump(A)} END{dump(B)} END{print(NF,$0)} END{print(keys+0)}`,
        5,
        '\n',
      ),
      functionBody,
      functionBody,
    )
    .map((parts) => {
      const [f, g] = parts.slice(-2);
      return withCalledFunctions(parts.slice(0, -2).filter(Boolean).join('\n'), {
        f: `function f(p, q, R, l, L) ${f}`,
        g: `function g(p, q, R, l, L) ${g}`,
        dump: DUMP,
      });
    });
}

function withCalledFunctions(program: string, definitions: Record<string, string>): string {
  const called = Object.keys(definitions).find(
    (name) => program.includes(`"${name}"`) || new RegExp(`\\b${name}\\(`).test(program),
  );
  if (!called) return program;
  const { [called]: definition, ...others } = definitions;
  return withCalledFunctions(`${program}\n${definition}`, others);
}

const FIELD = choice(
  [12, word`a b 1 2 10 ab 0 -1 2.5 1e2 01 +3 3x abc A a,b 1:2 é añb €1 .5 0.0`],
  word`a é 0`.map((unit) => unit.repeat(1040)),
);
const LINE = fc
  .tuple(maybe(fc.constant(' '), 8), several(FIELD, 5, ' '))
  .map((parts) => parts.join(''));

export const INPUTS: Text = fc
  .tuple(several(LINE, 6, '\n'), fc.constantFrom('\n', ''))
  .map((parts) => parts.join(''));
