import { expect } from 'chai';
import fc from 'fast-check';
import { parseArguments } from '../../cli/arguments';
import { parseFlags } from '../../cli/flags';
import { FLAG_OPTIONS, OPTIONS, UsageError } from '../../cli/options';

const parse = (...args: string[]) => parseArguments(args);
const refuses = (args: string[], message: string) =>
  expect(() => parseArguments(args)).to.throw(UsageError, message);

describe('parseArguments', () => {
  it('ends the options at the program', () => {
    const { sources, operands, flags } = parse('{ print }', '-F:', '--version', 'x=1', '-');
    expect(sources).to.eql([{ kind: 'text', text: '{ print }' }]);
    expect(operands).to.eql(['-F:', '--version', 'x=1', '-']);
    expect(flags.version).to.equal(false);
  });

  it('ends the options at -- and at -', () => {
    expect(parse('--', '-1', '--')).to.deep.include({
      sources: [{ kind: 'text', text: '-1' }],
      operands: ['--'],
    });
    expect(parse('-f', 'p', '--', '-b').operands).to.eql(['-b']);
    expect(parse('-f', 'p', '-', '-b').operands).to.eql(['-', '-b']);
  });

  it('keeps assignments raw and in order, with -F among them', () => {
    expect(
      parse('-vx=1', '-F:', '-v', 'FS=a=\\t', '-F', '', '--assign=n::y=', '').assignments,
    ).to.eql([
      { name: 'x', value: '1' },
      { name: 'FS', value: ':' },
      { name: 'FS', value: 'a=\\t' },
      { name: 'FS', value: '' },
      { name: 'n::y', value: '' },
    ]);
  });

  it('keeps sources in order', () => {
    expect(parse('-i', 'a', '-f', 'b', '-lc', '--source', 'd', 'e')).to.deep.include({
      sources: [
        { kind: 'include', name: 'a' },
        { kind: 'file', path: 'b' },
        { kind: 'load', name: 'c' },
        { kind: 'text', text: 'd' },
      ],
      operands: ['e'],
    });
  });

  it('still wants a program after -i and -l', () => {
    expect(parse('-i', 'a', '1').sources).to.eql([
      { kind: 'include', name: 'a' },
      { kind: 'text', text: '1' },
    ]);
    refuses(['-i', 'a', '-l', 'b'], 'no program given');
  });

  it('takes all that follows -E as operands', () => {
    expect(parse('-E', 'p', '-v', 'x=1', '--')).to.deep.include({
      assignments: [],
      operands: ['-v', 'x=1', '--'],
      noOperandAssignments: true,
    });
  });

  it('hands an unknown option to a script', () => {
    expect(parse('-f', 'p', '-b', '-q', '-v', 'x=1').operands).to.eql(['-q', '-v', 'x=1']);
    expect(parse('-f', 'p', '--colour').operands).to.eql(['--colour']);
  });

  it('reads clusters of short options', () => {
    const { flags, assignments } = parse('-bnF', ',', '1');
    expect(flags).to.include({ bytes: true, nonDecimalData: true, sandbox: false });
    expect(assignments).to.eql([{ name: 'FS', value: ',' }]);
  });

  it('reads abbreviations and -W', () => {
    expect(parse('--trad', '-W', 'sand', '-Wlint=fatal', '--no-j', '1').flags).to.include({
      traditional: true,
      sandbox: true,
      lint: 'fatal',
      noJit: true,
    });
    expect(parse('-W', 'assign', 'x=1', '1').assignments).to.eql([{ name: 'x', value: '1' }]);
  });

  it('warns of a -W that names no option, and reads on', () => {
    expect(parse('-W', 'interactive', '-bWsprintf=9', '-f', 'p', '-Wx', 'in')).to.deep.include({
      sources: [{ kind: 'file', path: 'p' }],
      operands: ['in'],
      warnings: ['interactive', 'sprintf=9', 'x'].map(
        (text) => `option -W ${text} is not known, and is ignored`,
      ),
    });
  });

  it("keeps gawk's abbreviations unique", () => {
    expect(parse('--dump', '1').flags).to.include({ dumpVariables: '', dumpJit: false });
    refuses(['--f', 'x'], 'ambiguous: --file, --field-separator');
  });

  it('takes an optional value only if it is attached', () => {
    expect(parse('-d', '--lint', '1').flags).to.include({
      dumpVariables: '',
      lint: '',
      dumpBytecode: undefined,
    });
    expect(parse('-dout', '-Linvalid', '--lint=fatal', '--jit', 'always', '1').flags).to.include({
      dumpVariables: 'out',
      lint: 'fatal',
      jit: 'always',
    });
  });

  it('passes any value through unchanged', () => {
    const unit = fc.constantFrom(...'"\'-=. \n\\01e\xff', 'true', 'false', '__proto__');
    fc.assert(
      fc.property(fc.string({ unit }), (value) => {
        expect(parse(`--dump-variables=${value}`, '1').flags.dumpVariables).to.equal(value);
      }),
    );
  });

  it('reads -Ft as a tab in traditional mode alone', () => {
    const separator = (...flags: string[]) => parse('-Ft', ...flags, '1').assignments[0].value;
    expect([separator(), separator('-c'), separator('-c', '-P')]).to.eql(['t', '\t', 't']);
  });

  it('accepts the options of gawk that change nothing', () => {
    expect(parse('-O', '-s', '-t', '1')).to.eql(parse('1'));
  });

  it('needs no program for help, version and copyright', () => {
    expect([parse('-h').flags.help, parse('-V').flags.version, parse('-C').flags.version]).to.eql([
      true,
      true,
      true,
    ]);
  });

  it('refuses missing features by name, in a script too', () => {
    refuses(['-f', 'p', '--persist'], 'persistent memory');
  });

  it('suggests the option that was meant', () => {
    refuses(['--verison'], 'did you mean --version?');
    refuses(['--snadbox', '1'], 'did you mean --sandbox?');
    expect(() => parse('-q', '1')).to.throw(UsageError, /^unknown option -q$/);
  });

  it('takes each choice, and refuses any other value in one style', () => {
    for (const [key, { long, choices, isList }] of Object.entries(OPTIONS)) {
      if (!choices) continue;
      const flagOf = (value: string) => parseFlags([{ key, value }])[key];
      for (const choice of choices) expect(flagOf(choice)).to.eql(isList ? [choice] : choice);
      refuses(
        [`--${long}=a\`b\n`, '1'],
        `option --${long}: 'a\`b\n' is not one of ${choices.join(', ')}`,
      );
    }
    expect(parse('--no-warn=title,width', '1').flags.noWarn).to.eql(['title', 'width']);
    refuses(['--no-warn=title,x,y', '1'], "option --no-warn: 'x' is not one of");
    refuses(['--no-warn=', '1'], "option --no-warn: '' is not one of");
  });

  it('sets each switch, and no other', () => {
    for (const [key, { argument }] of Object.entries(FLAG_OPTIONS)) {
      if (argument !== undefined) continue;
      const flags = parseFlags([{ key, value: '' }]);
      expect(flags).to.eql({ ...parseFlags([]), [key]: true });
    }
  });

  it('reads counts, of which the last wins', () => {
    const { flags } = parse('--jobs=9', '--jobs', '2', '--from=csv', '--skip=0', '1');
    expect(flags).to.include({ jobs: 2, skip: 0, skipLast: undefined });
    for (const text of ['0', '257', '1.5', ''])
      refuses([`--jobs=${text}`, '1'], `option --jobs needs a count from 1 to 256, not '${text}'`);
  });

  it('says what is wrong with a value', () => {
    refuses(['-F'], '-F needs a value');
    refuses(['--posix=1', '1'], 'takes no value');
    refuses(['-v', 'x', '1'], "needs NAME=VALUE, not 'x'");
    refuses(['-v', '1x=2', '1'], "'1x' is not a variable name");
    refuses(['--jit=often', '1'], 'always');
    refuses(['--csv', '--posix', '1'], 'cannot be used with --posix');
  });
});
