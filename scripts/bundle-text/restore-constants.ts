import ts from 'typescript';
import {
  applyEdits,
  asLazyModule,
  type Edit,
  type LazyModule,
  modulesThatAlwaysRun,
  topLevelOf,
} from './structure';

/**
 * esbuild turns each module's constants and classes into `var`, which V8 must load and check at every use in hot code.
 * This makes them `const` again, and for that unwraps the lazy modules that always run anyway. Lines keep their numbers.
 */
export function restoreConstants(bundle: string): string {
  const statements = topLevelOf(bundle);
  const eager = modulesThatAlwaysRun(statements);
  const edits: Edit[] = [];
  const restored = new Set<string>();
  for (const [name, module] of statements.flatMap(asLazyModule)) {
    edits.push(
      ...(eager.has(name) ? unwrap(name, module, restored) : hoistNumbers(module, restored)),
    );
  }
  for (const statement of statements.filter(ts.isVariableStatement)) {
    if (asLazyModule(statement).length === 0) edits.push(...redeclare(statement, restored));
  }
  return applyEdits(bundle, edits);
}

function unwrap(name: string, { statement, body }: LazyModule, restored: Set<string>): Edit[] {
  const edits = [
    { start: statement.getStart(), end: body.getStart() + 1, text: `function ${name}() {}` },
    { start: body.end - 1, end: statement.end, text: '' },
  ];
  for (const definition of definitionsIn(body)) {
    restored.add(definition.left.getText());
    edits.push({ start: definition.getStart(), end: definition.getStart(), text: 'const ' });
  }
  return edits;
}

/** A module that stays lazy can still have its plain numbers from the start. */
function hoistNumbers({ statement, body }: LazyModule, restored: Set<string>): Edit[] {
  return definitionsIn(body)
    .filter(({ right }) => /^-?\d+$/.test(right.getText()))
    .flatMap((definition) => {
      restored.add(definition.left.getText());
      return [
        {
          start: statement.getStart(),
          end: statement.getStart(),
          text: `const ${definition.getText()}; `,
        },
        { start: definition.getStart(), end: definition.end, text: '' },
      ];
    });
}

function definitionsIn({ statements }: ts.Block): ts.BinaryExpression[] {
  return statements
    .filter(ts.isExpressionStatement)
    .map(({ expression }) => expression)
    .filter(ts.isBinaryExpression)
    .filter(({ left, right }) => ts.isIdentifier(left) && !isEnum(left.text, right));
}

function redeclare(statement: ts.VariableStatement, restored: ReadonlySet<string>): Edit[] {
  const { declarations } = statement.declarationList;
  const start = statement.getStart();
  if (
    declarations.every(
      ({ name, initializer }) => initializer && !isEnum(name.getText(), initializer),
    )
  ) {
    return statement.getText().startsWith('var ') ? [{ start, end: start + 3, text: 'const' }] : [];
  }
  const kept = declarations
    .filter(({ name }) => !restored.has(name.getText()))
    .map((declaration) => declaration.getText());
  return kept.length === declarations.length
    ? []
    : [{ start, end: statement.end, text: kept.length > 0 ? `var ${kept.join(', ')};` : '' }];
}

/** An enum's initializer reads the variable that it sets. */
function isEnum(name: string, initializer: ts.Expression): boolean {
  return initializer.getText().endsWith(`(${name} || {})`);
}
