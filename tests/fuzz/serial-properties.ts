import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { AwkError } from '../../runtime/errors';
import type { RunOptions } from '../../vm/execution';
import { compileText, type Outcome, runProgram, sourceOf } from './in-process';
import { INPUTS, programs, type Reach, SIDE_FILE } from './programs';
import { difference, type Property, showText } from './property';
import { RECORD_FORMATS, RECORD_INPUTS, RECORD_PROGRAMS } from './record-programs';

interface Example {
  readonly program: string;
  readonly input: string;
}

const SIDE_TEXT = `1 a\nb 2.5 é\n\n${'ab '.repeat(400)}\n10,x:y`;

function examples(reach: Reach): fc.Arbitrary<Example> {
  return fc.record({ program: programs(reach), input: INPUTS }, { noNullPrototype: true });
}

const show = ({ program, input }: Example): string => `${program}\ninput: ${showText(input)}`;

export function writeSideFile(): void {
  writeFileSync(SIDE_FILE, SIDE_TEXT);
}

/**
 * The dispatch loop is the reference.
 * Each of the others also gets its input in pieces of another size.
 */
const VARIANTS: readonly {
  name: string;
  options: Partial<RunOptions>;
  pieceBytes: number;
  isUntyped?: true;
}[] = [
  { name: 'JIT', options: { jit: 'always' }, pieceBytes: Infinity },
  { name: 'JIT entered halfway', options: { jit: 'hot', hotAfter: 1 }, pieceBytes: 61 },
  { name: 'plain kernel', options: { jit: 'never', simd: false }, pieceBytes: 7 },
  { name: 'no inferred types', options: { jit: 'never' }, pieceBytes: Infinity, isUntyped: true },
];

export const tiersAgree: Property<Example> = {
  cases: fc.oneof(examples('everything'), examples('portable')),
  check({ program, input }, count) {
    const compiled = compileText(program);
    const bytes = Buffer.from(input);
    const expected = runProgram(compiled, sourceOf(bytes), { jit: 'never' });
    count(expected.status === 2 ? 'ended in an error' : 'ran to the end');
    for (const { name, options, pieceBytes, isUntyped } of VARIANTS) {
      // Which of two wrong uses of a variable is reported, and by what name,
      // depends on its storage.
      if (isUntyped && expected.status === 2) continue;
      const actual = runProgram(
        isUntyped ? compileText(program, true) : compiled,
        sourceOf(bytes, pieceBytes),
        options,
      );
      const fault = difference(['dispatch loop', name], expected, actual);
      if (fault) return fault;
    }
    return undefined;
  },
  show,
};

/**
 * Input that comes a few bytes at a time is never batched or searched ahead,
 * so that run is the reference.
 */
export const batchesAgree: Property<Example & { format?: Partial<RunOptions> }> = {
  cases: fc
    .tuple(RECORD_PROGRAMS, RECORD_INPUTS, fc.nat(2 * RECORD_FORMATS.length - 1), fc.boolean())
    .map(([program, input, choice, isByName]) => {
      if (choice >= RECORD_FORMATS.length) return { program, input };
      const { options, names, write } = RECORD_FORMATS[choice];
      return {
        program: isByName
          ? program.replace(/\$([123])/g, (_, field) => `@"${names[field - 1]}"`)
          : program,
        input: write(input.split('\n').map((line) => line.split(/[ \t,]+/).filter(Boolean))),
        format: options,
      };
    }),
  check({ program, input, format }, count) {
    const compiled = compileText(program);
    const bytes = Buffer.from(input);
    const expected = runProgram(compiled, sourceOf(bytes, 3), { jit: 'never', ...format });
    count(expected.status === 2 ? 'ended in an error' : 'ran to the end');
    const variants: Record<string, [Partial<RunOptions>, number]> = {
      JIT: [{ jit: 'always' }, Infinity],
      'JIT entered halfway': [{ hotAfter: 50 }, 700],
      'batches in the dispatch loop': [{ jit: 'never' }, 1500],
      'JIT on the plain kernel': [{ jit: 'always', simd: false }, 2000],
    };
    for (const [name, [options, pieceBytes]] of Object.entries(variants)) {
      const fault = difference(
        ['line by line', name],
        expected,
        runProgram(compiled, sourceOf(bytes, pieceBytes), { ...options, ...format }),
      );
      if (fault) return fault;
    }
    return undefined;
  },
  show: (example) => `${JSON.stringify(example.format ?? {})}\n${show(example)}`,
};

export const gawkAgrees: Property<Example> = {
  cases: examples('portable'),
  check({ program, input }, count) {
    const ours = runProgram(compileText(program), sourceOf(Buffer.from(input)), { hotAfter: 2 });
    const gawk = spawnSync('gawk', [program], {
      input: Buffer.from(input),
      encoding: 'latin1',
      env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' },
      timeout: 10_000,
      maxBuffer: 1 << 24,
    });
    if (gawk.error && gawk.pid === 0) throw gawk.error;
    if (gawk.status === null || /internal error/.test(gawk.stderr))
      return void count('crashed gawk');
    // The sign of a NaN is the processor's choice.
    if (/nan|inf/i.test(gawk.stdout + ours.stdout)) return void count('left the finite numbers');
    count('compared');
    const visible = ({ stdout, status }: Pick<Outcome, 'stdout'> & { status: number | null }) => ({
      status,
      stdout,
    });
    const fault = difference(['gawk', 'tsawk'], visible(gawk), visible(ours));
    return fault && `${fault}\n${gawk.stderr}${ours.stderr}`;
  },
  show,
};

const SPLINTERS = [
  ...'(){}[];,"/\\$@<>|&!?:=+-*%^~#\n 0é',
  'getline',
  'function',
  ' in ',
  'else',
  '::',
  'case',
  'delete ',
  'return',
  'printf',
  '\\\n',
  '\0',
];

export const mutantsAreHandled: Property<string> = {
  cases: fc
    .tuple(
      programs('everything'),
      fc.array(fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', ...SPLINTERS)), {
        minLength: 1,
        maxLength: 3,
      }),
    )
    .map(([program, edits]) =>
      edits.reduce((text, [place, length, splinter]) => {
        const at = place % text.length;
        return text.slice(0, at) + splinter + text.slice(at + length);
      }, program),
    ),
  check(program, count) {
    try {
      const compiled = compileText(program);
      // A mutant may loop for ever, unless it has no loop and no function.
      // The sandbox keeps it from files and commands.
      const mustEnd = compiled.functions.length === 0 && !/\b(for|while|do)\b/.test(program);
      if (mustEnd)
        runProgram(compiled, sourceOf(Buffer.from('a 1\nb 2\n')), { jit: 'always', sandbox: true });
      count(mustEnd ? 'ran' : 'compiled');
    } catch (error) {
      if (!(error instanceof AwkError)) throw error;
      count('refused');
    }
    return undefined;
  },
  show: (program) => program,
};
