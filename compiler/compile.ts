// The compiler's entry: text -> tree -> symbols and types -> bytecode.
//
// Invariants:
// - Every error of the program is found before it runs, in unused functions too.
// - A `Program` is plain data, so it can be listed, and sent to another thread.

import { COUNTER_NAMES } from '../runtime/names';
import {
  declare,
  declareBuiltins,
  declareExtensions,
  markUnusedFunctions,
} from './analysis/declare';
import { findFieldUses } from './analysis/field-uses';
import { findEarlyReads } from './analysis/flow';
import { findWantedPieces } from './analysis/pieces';
import type { Symbols, Variable } from './analysis/symbols';
import { inferTypes } from './analysis/types';
import { analyseUsage } from './analysis/usage';
import { validate } from './analysis/validate';
import { Assembler } from './bytecode/assembler';
import { type Block, isWrapperName, type Program, type ProgramFacts } from './bytecode/program';
import { BlockEmitter } from './emit/blocks';
import type { CompileOptions } from './options';
import { Diagnostics, type Source, SourceMap } from './source';
import type { Phase, SyntaxTree } from './syntax/ast';
import { parse } from './syntax/parser';

/** A program, with what tools that work on its source need. */
export interface Compilation {
  readonly program: Program;
  readonly tree: SyntaxTree;
  readonly symbols: Symbols;
  readonly map: SourceMap;
  readonly options: CompileOptions;
}

/** Turns program text into bytecode, or throws a CompileError. */
export function compileToBytecode(sources: readonly Source[], options: CompileOptions): Program {
  return compileKeepingTree(sources, options).program;
}

export function compileKeepingTree(
  sources: readonly Source[],
  options: CompileOptions,
): Compilation {
  const map = new SourceMap();
  const diagnostics = new Diagnostics(map, options.warn ?? (() => undefined));
  try {
    return translate(parse(sources, map, options, diagnostics), map, options, diagnostics);
  } catch (error) {
    // The parser limits nesting, but a chain of thousands of operators is as deep a tree.
    if (error instanceof RangeError)
      diagnostics.fail('an expression of the program is too long to compile', 0);
    throw error;
  }
}

/**
 * Compiles a tree that was made from that of another compilation, and so can hold no new errors.
 */
export function compileVariant(
  { map, options }: Compilation,
  tree: SyntaxTree,
  changes: Partial<CompileOptions>,
): Program {
  return translate(tree, map, { ...options, ...changes }, new Diagnostics(map, () => undefined))
    .program;
}

function translate(
  tree: SyntaxTree,
  map: SourceMap,
  options: CompileOptions,
  diagnostics: Diagnostics,
): Compilation {
  const { dialect, utf8, externalNames = [], inspectable = false, bignum = false } = options;
  const symbols = declare(tree, options, diagnostics);
  symbols.isOpen = inspectable || options.open === true;
  symbols.isBignum = bignum;
  const extensions = declareExtensions(tree, symbols, options, diagnostics);
  declareBuiltins(tree, symbols, options);
  if (options.skipsUnusedFunctions) markUnusedFunctions(tree, symbols, map);
  // RT is kept up to date only for a program that mentions it.
  if (externalNames.includes('RT')) symbols.global('RT');
  analyseUsage(symbols, options.externalArrays);
  validate(symbols, options, diagnostics);
  findEarlyReads(symbols);
  const mayBeSet = (name: string): boolean =>
    symbols.special(name) !== undefined &&
    (symbols.globals.has(name) || externalNames.includes(name));
  inferTypes(symbols, externalNames, inspectable || mayBeSet('LINT'));
  const facts = factsOf(symbols, externalNames);

  const assembler = new Assembler();
  assembler.emitsCheckpoints = options.stoppable === true;
  for (const name of COUNTER_NAMES)
    assembler.numberSlot({ kind: 'variable', name, sharing: 'runtime' });
  const foldsCase = mayBeSet('IGNORECASE') || symbols.isOpen || symbols.editsArguments;
  const phases: Partial<Record<Phase, Block>> = {};
  const functions: Block[] = [];
  for (const scope of symbols.allScopes) {
    assembler.emitsProbes = options.probes === true && !isWrapperName(scope.name);
    const block = new BlockEmitter(scope, symbols, assembler, foldsCase).emit();
    if (scope.phase) phases[scope.phase] = block;
    else functions.push(block);
  }
  const { code, positions, numbers, objects, loopCount, probes } = assembler;
  const program = {
    code: Int32Array.from(code),
    positions: Int32Array.from(positions),
    numbers,
    objects,
    phases,
    functions,
    loopCount,
    probes,
    extensions,
    facts,
    sources: map.sources,
    dialect,
    utf8,
    bignum,
  };
  return { program, tree, symbols, map, options };
}

function factsOf(symbols: Symbols, externalNames: readonly string[]): ProgramFacts {
  const { globals, highestField, hasComputedFields, assignsFields, isOpen } = symbols;
  const kindOf = ({ usedAsArray, usedAsScalar }: Variable): 'array' | 'scalar' | 'untyped' =>
    usedAsArray ? 'array' : usedAsScalar ? 'scalar' : 'untyped';
  const identifiers = new Map(
    [...globals.values()].map((variable) => [variable.name, kindOf(variable)]),
  );
  const modified = new Set(
    [...globals.values()].filter(({ isModified }) => isModified).map(({ name }) => name),
  );
  return {
    highestField,
    hasComputedFields,
    usesFieldCount: globals.has('NF'),
    assignsFields: assignsFields || globals.get('NF')?.isModified === true,
    isOpen,
    identifiers,
    modified,
    fieldUses: findFieldUses(symbols),
    wantedPieces: findWantedPieces(symbols, externalNames),
  };
}
