import ts from 'typescript';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A module that esbuild runs on first use: `var init_x = __esm({ "x.ts"() { ... } });` */
interface LazyModule {
  readonly statement: ts.VariableStatement;
  readonly body: ts.Block;
}

/**
 * esbuild turns each module's constants and classes into `var`, which V8 must load and check at every use in hot code.
 * This makes them `const` again, and for that unwraps the lazy modules that always run anyway. Lines keep their numbers.
 */
export function restoreConstants(bundle: string): string {
  const statements = topLevelOf(bundle);
  const modules = new Map(statements.flatMap(asLazyModule));
  const eager = new Set(statements.flatMap(calledModule));
  for (const name of eager) for (const callee of modules.get(name)?.body.statements.flatMap(calledModule) ?? []) eager.add(callee);

  const edits: Edit[] = [];
  const restored = new Set<string>();
  for (const [name, module] of modules) if (eager.has(name)) edits.push(...unwrap(name, module, restored));
  for (const statement of statements.filter(ts.isVariableStatement)) {
    if (asLazyModule(statement).length === 0) edits.push(...redeclare(statement, restored));
  }
  return applyEdits(bundle, edits);
}

/** The bundle is one function expression. */
function topLevelOf(bundle: string): readonly ts.Statement[] {
  const [wrapper] = ts.createSourceFile('bundle.js', bundle, ts.ScriptTarget.Latest, true).statements;
  return (((wrapper as ts.ExpressionStatement).expression as ts.ParenthesizedExpression).expression as ts.FunctionExpression).body.statements;
}

function asLazyModule(statement: ts.Statement): [string, LazyModule][] {
  if (!ts.isVariableStatement(statement)) return [];
  const [{ name, initializer }] = statement.declarationList.declarations;
  if (!initializer || !ts.isCallExpression(initializer) || initializer.expression.getText() !== '__esm') return [];
  const [method] = (initializer.arguments[0] as ts.ObjectLiteralExpression).properties;
  return [[name.getText(), { statement, body: (method as ts.MethodDeclaration).body as ts.Block }]];
}

function calledModule(statement: ts.Statement): string[] {
  return ts.isExpressionStatement(statement) ? /^(init_\w+)\(\);$/.exec(statement.getText())?.slice(1) ?? [] : [];
}

function unwrap(name: string, { statement, body }: LazyModule, restored: Set<string>): Edit[] {
  const edits = [
    { start: statement.getStart(), end: body.getStart() + 1, text: `function ${name}() {}` },
    { start: body.end - 1, end: statement.end, text: '' },
  ];
  for (const { expression } of body.statements.filter(ts.isExpressionStatement)) {
    if (!ts.isBinaryExpression(expression) || !ts.isIdentifier(expression.left) || isEnum(expression.left.text, expression.right)) continue;
    restored.add(expression.left.text);
    edits.push({ start: expression.getStart(), end: expression.getStart(), text: 'const ' });
  }
  return edits;
}

function redeclare(statement: ts.VariableStatement, restored: ReadonlySet<string>): Edit[] {
  const { declarations } = statement.declarationList;
  const start = statement.getStart();
  if (declarations.every(({ name, initializer }) => initializer && !isEnum(name.getText(), initializer))) {
    return statement.getText().startsWith('var ') ? [{ start, end: start + 3, text: 'const' }] : [];
  }
  const kept = declarations.filter(({ name }) => !restored.has(name.getText())).map((declaration) => declaration.getText());
  return kept.length === declarations.length ? [] : [{ start, end: statement.end, text: kept.length > 0 ? `var ${kept.join(', ')};` : '' }];
}

/** An enum's initializer reads the variable that it sets. */
function isEnum(name: string, initializer: ts.Expression): boolean {
  return initializer.getText().endsWith(`(${name} || {})`);
}

function applyEdits(text: string, edits: Edit[]): string {
  let result = '';
  let copied = 0;
  for (const edit of edits.sort((a, b) => a.start - b.start)) {
    result += text.slice(copied, edit.start) + edit.text + text.slice(edit.start, edit.end).replace(/[^\n]/g, '');
    copied = edit.end;
  }
  return result + text.slice(copied);
}
