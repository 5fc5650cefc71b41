import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import typescript from 'typescript-eslint';

/**
 * What the compiler may take from the runtime:
 * functions of their arguments, which know nothing of a run.
 */
const PURE_HELPERS = [
  'errors',
  'text/',
  'printf/',
  'regex/',
  'values/parse-number',
  'names',
  'bytes',
  'io/channel$',
];
const OUTSIDE_THE_PRODUCT = ['perf', 'scripts', 'tests'];

function layer(folder, forbidden, ...patterns) {
  const upwards = {
    regex: `^(\\.\\./)+(${[...forbidden, ...OUTSIDE_THE_PRODUCT].join('|')})(/|$)`,
    message: 'Imports run one way: cli -> library -> vm -> compiler and runtime.',
  };
  return {
    files: [`${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [upwards, ...patterns] }] },
  };
}

/**
 * The rooms of runtime/, from the lowest layer up.
 * A room imports only from itself and from the layers below.
 */
const RUNTIME_LAYERS = [
  ['bytes', 'errors', 'names', 'permissions', 'stop', 'address-space'],
  ['kernel', 'math'],
  ['memory', 'bignum'],
  ['text'],
  ['values'],
  ['printf', 'regex'],
  ['io', 'time'],
  ['records'],
  ['variables', 'builtins'],
  ['extensions', 'formats', 'progress'],
  ['host'],
  ['runtime'],
];

const runtimeZones = RUNTIME_LAYERS.slice(0, -1).flatMap((rooms, level) =>
  rooms.map((room) => ({
    target: pathsOf(room),
    from: RUNTIME_LAYERS.slice(level)
      .flat()
      .filter((other) => other !== room && (level > 0 || !rooms.includes(other)))
      .flatMap(pathsOf),
    message: 'The layers of runtime/ import one way, types too. docs/internals.md lists them.',
  })),
);

function pathsOf(room) {
  return [`runtime/${room}`, `runtime/${room}.ts`];
}

const assemblyScriptGlobals = [
  'v128',
  'i8x16',
  'i16x8',
  'i32x4',
  'i64x2',
  'load',
  'store',
  'select',
  'inline',
  'min',
  'max',
  'clz',
  'ctz',
  'popcnt',
];

export default defineConfig(
  { ignores: ['dist/', 'build/', 'coverage/', '**/*.generated.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      // awk's text is bytes, control characters included.
      'no-control-regex': 'off',
      'prefer-const': ['error', { destructuring: 'all' }],
      '@typescript-eslint/no-explicit-any': 'error',
      // `require` is how a slow module is loaded on demand while staying synchronous.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{cli,library,compiler,vm,runtime,perf,scripts}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector:
            ':matches(Program, Program > ExportNamedDeclaration) > VariableDeclaration[kind!="const"]',
          message: 'No mutable state in a module: two programs can run in one process.',
        },
      ],
    },
  },
  {
    files: ['{cli,library,compiler,vm,runtime,perf,scripts}/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts'] })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones: runtimeZones }],
    },
  },
  layer('cli', [], {
    regex: '/(compiler/compile|vm/execution)$',
    allowTypeImports: true,
    message: 'The command compiles and runs through library/program.',
  }),
  layer('library', ['cli']),
  layer('vm', ['cli', 'library']),
  layer('compiler', ['cli', 'library', 'vm'], {
    regex: `^(\\.\\./)+runtime/(?!${PURE_HELPERS.join('|')})`,
    allowTypeImports: true,
    message: 'The compiler takes only pure helpers from the runtime.',
  }),
  layer('runtime', ['cli', 'library', 'vm', 'compiler']),
  {
    files: ['runtime/kernel/assembly/**'],
    languageOptions: {
      globals: Object.fromEntries(assemblyScriptGlobals.map((name) => [name, 'readonly'])),
    },
    // AssemblyScript's == does not convert its operands, and it has 64-bit literals.
    rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' },
  },
);
