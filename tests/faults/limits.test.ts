import { expect } from 'chai';
import { makeFolder, tsawk } from '../support/tsawk';
import { ENDLESS_GROWTH } from './endless';

const numbered = (count, piece) =>
  Array.from({ length: count }, (_, index) => piece(index)).join('');
const run = (program, options = {}) =>
  tsawk(['-f', 'program.awk'], { cwd: makeFolder({ 'program.awk': program }), ...options });

describe('past a limit', () => {
  const refused = {
    'endless recursion': [
      'function f(n) { return f(n + 1) + 1 } BEGIN { f(1) }',
      2,
      'nest too deeply',
    ],
    'endless recursion through a sort': [
      'function f(i, v, j, w) { asort(a, b, "f") } BEGIN { split("1 2", a); f() }',
      2,
      'stack',
    ],
    'a huge field number': ['BEGIN { $2000000000 = 1 }', 2, 'too many fields'],
    'a huge NF': ['BEGIN { NF = 1e18 }', 2, 'too many fields'],
    'a huge width': ['BEGIN { printf "%2000000000d", 1 }', 2, 'string too long'],
    'a record that is rebuilt too long': [
      'BEGIN { OFS = sprintf("%10000s", ""); NF = 1e6; print }',
      2,
      'string too long',
    ],
    'nested intervals': ['/(((a{999}){999}){999}){999}/', 1, 'too big'],
    'nested groups': [
      `BEGIN { print "a" ~ "${'('.repeat(60_000)}a${')'.repeat(60_000)}" }`,
      2,
      'regexp',
    ],
    'nested parentheses': [
      `BEGIN { print ${'('.repeat(60_000)}1${')'.repeat(60_000)} }`,
      1,
      'nests more than',
    ],
    'nested blocks': [`BEGIN ${'{'.repeat(60_000)}${'}'.repeat(60_000)}`, 1, 'nests more than'],
    'a chain of else-ifs': [
      `BEGIN { ${numbered(5000, (n) => `if (x == ${n}) y = 1; else `)}y = 2 }`,
      1,
      'nests more than',
    ],
    'a chain of operators': [`BEGIN { print x${' + x'.repeat(50_000)} }`, 1, 'too long to compile'],
  };
  for (const [name, [program, status, cause]] of Object.entries(refused)) {
    it(`refuses ${name}`, () => {
      const result = run(program);
      expect(result.stderr)
        .to.match(/^tsawk: program\.awk:1:/)
        .and.include(cause);
      expect(result.status).to.equal(status);
    });
  }

  for (const name of [
    'long values',
    'subarrays',
    'empty subarrays',
    'elements that get longer',
    'a string that grows at its front',
    'an array in each call',
  ]) {
    it(`stops ${name} before a small V8 heap is full`, () => {
      const result = run(`BEGIN { print "kept" } ${ENDLESS_GROWTH[name]}`, {
        nodeFlags: ['--max-old-space-size=100'],
      });
      expect(result.stderr).to.match(/^tsawk: program\.awk:1: out of memory/);
      expect(result).to.include({ stdout: 'kept\n', status: 2 });
    });
  }

  it('reads the size of a small V8 heap from NODE_OPTIONS', () => {
    const result = run(ENDLESS_GROWTH['long values'], {
      env: {
        NODE_OPTIONS: '--max_old_space_size=4000 --max-old-space-size=100 --max-semi-space-size=64',
      },
    });
    expect(result.stderr).to.match(/^tsawk: program\.awk:1: out of memory/);
  });

  it('stops before the memory of a container is full', () => {
    const cwd = makeFolder({ 'container.js': 'process.constrainedMemory = () => 200 * 2 ** 20;' });
    const result = tsawk([`BEGIN { print "kept" } ${ENDLESS_GROWTH['string values']}`], {
      cwd,
      nodeFlags: ['--require', './container.js'],
    });
    expect(result).to.eql({
      stdout: 'kept\n',
      stderr: 'tsawk: cmd. line:1: out of memory: the process may use only 200 MB\n',
      status: 2,
    });
  });
});

describe('below the limits', () => {
  const working = {
    '900 else-ifs': [
      `BEGIN { x = 899; ${numbered(900, (n) => `if (x == ${n}) print ${n}; else `)}print "none" }`,
      '899',
    ],
    '1,000 operators': [`BEGIN { x = 1; print x${' + x'.repeat(1000)} }`, '1001'],
    'a chain of 10,000 functions': [
      `${numbered(10_000, (n) => `function f${n}(a) { return f${n + 1}(a) + 1 }\n`)}function f10000(a) { return a } BEGIN { print f0("1") }`,
      '10001',
    ],
    '20,000 variables': [
      `BEGIN { ${numbered(20_000, (n) => `v${n} = ${n}; `)}print v19999 unset }`,
      '19999',
    ],
    'nested repetition on 100,000 characters': [
      'BEGIN { s = sprintf("%100000s", ""); print s ~ /^( +)+$/, (s "x") ~ /^( +)+$/ }',
      '1 0',
    ],
  };
  for (const [name, [program, output]] of Object.entries(working)) {
    it(`runs ${name}`, () => {
      expect(run(program)).to.deep.equal({ stdout: `${output}\n`, stderr: '', status: 0 });
    });
  }

  const modest = {
    'makes much garbage': [
      'BEGIN { for (round = 0; round < 30; round++) { delete a; for (i = 0; i < 2e4; i++) a[i][1] = "v" i }; print length(a) }',
      '20000',
    ],
    'has many small subarrays that are searched often': [
      'BEGIN { for (i = 0; i < 3e4; i++) for (j = 0; j < 780; j++) a[i][j % 3 * 5]++; print length(a) }',
      '30000',
    ],
    'fills many files in turn': [
      'BEGIN { name = "/dev/null"; text = sprintf("%9999s", ""); for (i = 0; i < 600; i++) { name = "/" name; for (j = 0; j < 30; j++) print text > name }; print i }',
      '600',
    ],
  };
  for (const [name, [program, output]] of Object.entries(modest)) {
    it(`fits a small container with a program that ${name}`, () => {
      const cwd = makeFolder({
        'container.js': 'process.constrainedMemory = () => 160 * 2 ** 20;',
      });
      expect(tsawk([program], { cwd, nodeFlags: ['--require', './container.js'] })).to.eql({
        stdout: `${output}\n`,
        stderr: '',
        status: 0,
      });
    });
  }

  it('keeps no link for each short piece of an element', () => {
    const program =
      'BEGIN { for (i = 0; i < 3e6; i++) a[i % 10] = a[i % 10] "," i % 7; print length(a[9]), substr(a[9], 599991) }';
    expect(run(program, { nodeFlags: ['--max-old-space-size=100'] })).to.deep.equal({
      stdout: '600000 ,4,0,3,6,2\n',
      stderr: '',
      status: 0,
    });
  });

  it('does not count garbage as memory in use', () => {
    const program =
      'BEGIN { for (round = 0; round < 12; round++) { delete a; for (i = 0; i < 2e4; i++) a[i] = sprintf("%800d", i) }; print length(a) }';
    expect(run(program, { nodeFlags: ['--max-old-space-size=100'] })).to.deep.equal({
      stdout: '20000\n',
      stderr: '',
      status: 0,
    });
  });
});
