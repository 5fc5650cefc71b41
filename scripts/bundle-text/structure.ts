// Finds the way around the text of a bundle that esbuild has written.
import ts from 'typescript';

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A module that esbuild runs on first use: `var init_x = __esm({ "x.ts"() { ... } });` */
export interface LazyModule {
  readonly statement: ts.VariableStatement;
  readonly body: ts.Block;
}

/** The bundle is one function expression. */
export function topLevelOf(bundle: string): readonly ts.Statement[] {
  const [wrapper] = ts.createSourceFile(
    'bundle.js',
    bundle,
    ts.ScriptTarget.Latest,
    true,
  ).statements;
  return (
    ((wrapper as ts.ExpressionStatement).expression as ts.ParenthesizedExpression)
      .expression as ts.FunctionExpression
  ).body.statements;
}

export function asLazyModule(statement: ts.Statement): [string, LazyModule][] {
  if (!ts.isVariableStatement(statement)) return [];
  const [{ name, initializer }] = statement.declarationList.declarations;
  if (
    !initializer ||
    !ts.isCallExpression(initializer) ||
    initializer.expression.getText() !== '__esm'
  )
    return [];
  const [method] = (initializer.arguments[0] as ts.ObjectLiteralExpression).properties;
  return [[name.getText(), { statement, body: (method as ts.MethodDeclaration).body as ts.Block }]];
}

export function modulesThatAlwaysRun(statements: readonly ts.Statement[]): Set<string> {
  const modules = new Map(statements.flatMap(asLazyModule));
  const eager = new Set(statements.flatMap(calledModule));
  for (const name of eager)
    for (const callee of modules.get(name)?.body.statements.flatMap(calledModule) ?? [])
      eager.add(callee);
  return eager;
}

function calledModule(statement: ts.Statement): string[] {
  return ts.isExpressionStatement(statement)
    ? (/^(init_\w+)\(\);$/.exec(statement.getText())?.slice(1) ?? [])
    : [];
}

/** Lines keep their numbers, so that the source map still fits. */
export function applyEdits(text: string, edits: Edit[]): string {
  let result = '';
  let copied = 0;
  for (const edit of edits.sort((a, b) => a.start - b.start)) {
    result +=
      text.slice(copied, edit.start) +
      edit.text +
      text.slice(edit.start, edit.end).replace(/[^\n]/g, '');
    copied = edit.end;
  }
  return result + text.slice(copied);
}
