import ts from 'typescript';
import { asLazyModule, topLevelOf } from './structure';

const MODULE_HEADING = /^\/\/ \S+\.ts$/m;
const LAZY_REQUIRE = /\(init_\w+\(\), __toCommonJS\((\w+)\)\)/g;

/**
 * Reading a bundle takes time in proportion to its size, and most runs need less than half of it. This moves the modules
 * that are only loaded on demand into a second function, which gets the constants that it needs from the first.
 * Takes a bundle whose constants are restored, so that every module that is still lazy is one of those.
 */
export function splitBundle(bundle: string, opening: string): { core: string; rest: string } {
  const modules: ts.Statement[][] = [[]];
  for (const statement of topLevelOf(bundle)) {
    if (MODULE_HEADING.test(bundle.slice(statement.pos, statement.getStart()))) modules.push([]);
    modules[modules.length - 1].push(statement);
  }
  const isLazy = (statements: ts.Statement[]): boolean =>
    statements.flatMap(asLazyModule).length > 0;
  const [core, rest] = [
    modules.filter((module) => !isLazy(module)).flat(),
    modules.filter(isLazy).flat(),
  ];
  const mentioned = new Set(textOf(rest).match(/[\w$]+/g));
  const shared = `{ ${core
    .flatMap(declaredNames)
    .filter((name) => mentioned.has(name))
    .join(', ')} }`;
  const entries = new Set<string>();
  const coreText = textOf(core).replace(LAZY_REQUIRE, (expression, name: string) => {
    entries.add(`${name}: () => ${expression}`);
    return `(__rest().${name}())`;
  });
  return {
    core: `${opening}\n${coreText}\nvar __loadedRest;\nfunction __rest() { return __loadedRest ??= loadRest()(${shared}, require, __filename, __dirname); }\n})`,
    rest: `(function (shared, require, __filename, __dirname) {\n"use strict";\nconst ${shared} = shared;\n${textOf(rest)}\nreturn { ${[...entries].join(', ')} };\n})`,
  };
}

function textOf(statements: readonly ts.Statement[]): string {
  return statements.map((statement) => statement.getText()).join('\n');
}

function declaredNames(statement: ts.Statement): string[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => boundNames(name));
  return (ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement)) && statement.name
    ? [statement.name.text]
    : [];
}

function boundNames(name: ts.BindingName): string[] {
  return ts.isIdentifier(name)
    ? [name.text]
    : name.elements.flatMap((element) =>
        ts.isBindingElement(element) ? boundNames(element.name) : [],
      );
}
