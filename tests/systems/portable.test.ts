// The path that macOS and the BSDs take, forced on Linux.
import { expect } from 'chai';
import { makeFolder, TSAWK, tsawk, UNCOVERED } from '../support/tsawk';
import { casesIn, command, runCases } from './support';

const RUNS_COMMANDS = /system *\(|\| *(&|getline|"|\(|c\b)|\/dev\/fd|READ_TIMEOUT|\.xz/;
const usingCommands = (...paths: string[]) =>
  casesIn(...paths).filter(({ script }) => RUNS_COMMANDS.test(script));

describe('the portable path', () => {
  runCases(
    usingCommands('cases/pipes.cases', 'cases/gawk-io.cases', 'faults'),
    () => ({ TSAWK_PORTABLE: '1' }),
    {
      'children-can-open-dev-stdin-and-dev-stdout':
        'Linux opens the FIFO anew and waits for a writer, where other systems copy the descriptor',
    },
  );
});

describe("Node's own pipes, which Windows uses, and others without a temporary folder", () => {
  const TSAWK_COMMAND = command('TSAWK_PORTABLE=1 TMPDIR=/dev/null exec "$TSAWK" "$@"');
  runCases(usingCommands('cases/pipes.cases'), () => ({ TSAWK_COMMAND, TSAWK }), {
    'children-can-open-dev-stdin-and-dev-stdout':
      'they are sockets, which Linux cannot open by name',
  });
});

describe('the answers of macOS, mocked', () => {
  // As in xnu: an event queue is a FIFO without permissions or an entry in /dev/fd,
  // the two ends of a pipe have different inodes, and there is no /proc.
  const mock = `
    const fs = require('fs'), real = { ...fs };
    Object.defineProperty(process, 'platform', { value: 'darwin' });
    const fail = (code) => { throw Object.assign(new Error(code), { code, errno: -1 }); };
    fs.fstatSync = (fd) => {
      const stats = real.fstatSync(fd);
      if (stats.isFIFO()) return Object.assign(stats, { ino: fd, mode: 0o10660 });
      return stats.mode & 0o170000 ? stats : Object.assign(stats, { ino: 0, mode: 0o10000 });
    };
    for (const name of ['openSync', 'statSync', 'lstatSync', 'readlinkSync', 'readFileSync'])
      fs[name] = (path, ...rest) => /^\\/proc/.test(path) ? fail('ENOENT') : /^\\/dev\\/fd\\//.test(path) ? fail('EBADF') : real[name](path, ...rest);`;
  const NODE_OPTIONS = `--require ${makeFolder({ 'mock.js': mock })}/mock.js`;
  const listing = 'system("for fd in 3 4 5 6 7 8 9; do test -e /dev/fd/$fd && echo $fd; done; :")';
  const cases = {
    'commands run, and get no descriptor of Node': [
      `awk 'BEGIN { print ${listing}; "echo a" | getline; print $0 "\\nb" | "sort -r" }'`,
      '0\nb\na\n',
    ],
    'commands get inherited files and pipes': [
      `awk 'BEGIN { ${listing}; system("echo a >&3") }' 3>&1 4<&1 7< /dev/null`,
      '3\n4\n7\na\n',
    ],
    "pipes can be opened by number, among Node's own and above them": [
      `awk '{ print > "/dev/fd/12" }' <(echo a) <(echo b) 12>&1; awk 1 /dev/fd/11 11< <(echo c)`,
      'a\nb\nc\n',
    ],
    "Node's own cannot": [
      `awk 'BEGIN { PROCINFO["NONFATAL"]; for (fd = 3; fd < 20; fd++) { ERRNO = ""; print > ("/dev/fd/" fd); n += ERRNO != "" }; print n }'`,
      '17\n',
    ],
  };
  runCases(
    Object.entries(cases).map(([name, [script, stdout]]) => ({
      name,
      script,
      stdout,
      stderr: '',
      status: 0,
    })),
    () => ({ NODE_OPTIONS }),
  );
});

describe('node --permission', () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const run = (program: string, ...allowed: string[]) =>
    tsawk([program], {
      cwd: makeFolder(),
      env: UNCOVERED,
      nodeFlags: ['--no-warnings', flag, '--allow-fs-read=*', ...allowed],
    });

  for (const [statement, needed, ...allowed] of [
    ['print > "out"', '--allow-fs-write'],
    ['system("true")', '--allow-child-process'],
    ['"true" | getline', '--allow-worker', '--allow-child-process'],
    ['"true" | getline', '--allow-child-process', '--allow-worker'],
  ])
    it(`names ${needed} for ${statement}`, () => {
      const { stdout, stderr, status } = run(`BEGIN { print "kept"; ${statement} }`, ...allowed);
      expect({ stdout, status }).to.eql({ stdout: 'kept\n', status: 2 });
      expect(stderr).to.match(new RegExp(`^tsawk: cmd. line:1: cannot .*without ${needed}\n$`));
    });
});
