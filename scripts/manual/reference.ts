// The reference of functions and variables,
// which is both a page of docs/ and a part of the man page.
import { type BuiltinName, builtinNamed } from '../../compiler/bytecode/routines';
import { SPECIALS } from '../../runtime/names';
import { FUNCTION_TOPICS, FUNCTIONS } from './functions';
import { VARIABLES } from './variables';

export interface Entry {
  /** Whole sentences, with code between backquotes. */
  readonly meaning: string;
  /** A shell command, and all that it prints. The tests of the manual run it. */
  readonly example: string;
  readonly output: string;
}

export interface Section {
  readonly title: string;
  readonly entries: readonly (Entry & { readonly name: string; readonly signature: string })[];
}

const ORIGINS = { gawk: ' It is an extension of gawk.', tsawk: ' Only tsawk has it.' };

export function functionSections(): Section[] {
  return FUNCTION_TOPICS.map((title) => ({
    title,
    entries: Object.entries(FUNCTIONS)
      .filter(([, { topic }]) => topic === title)
      .map(([name, entry]) => {
        const { from } = builtinNamed(name as BuiltinName);
        const meaning = entry.meaning + (from && from !== 'planner' ? ORIGINS[from] : '');
        return { ...entry, name, signature: `${name}(${entry.parameters})`, meaning };
      }),
  }));
}

export function variableSection(): Section {
  const entries = [...SPECIALS].map(([name, { isGawkOnly }]) => {
    const entry = VARIABLES[name];
    if (!entry) throw new Error(`scripts/manual/variables.ts has no entry for ${name}`);
    const meaning = entry.meaning + (isGawkOnly ? ORIGINS.gawk : '');
    return { ...entry, name, signature: name, meaning };
  });
  return { title: 'Variables', entries: entries.sort((a, b) => (a.name < b.name ? -1 : 1)) };
}

/** An example as a terminal shows it. */
export function transcript({ example, output }: Entry): string {
  return `$ ${example.replaceAll('\n', '\n> ')}\n${output}`;
}

export function referencePage(): string {
  const sections = [...functionSections(), variableSection()];
  const contents = sections.map(({ title, entries }) => {
    const links = entries.map(({ name }) => `[\`${name}\`](#${name.toLowerCase()})`);
    return `| ${title} | ${links.join(', ')} |`;
  });
  const bodies = sections.flatMap(({ title, entries }) => [
    `## ${title}`,
    ...entries.flatMap((entry) => [
      `### ${entry.name}`,
      entry.signature === entry.name ? entry.meaning : `\`${entry.signature}\`\n\n${entry.meaning}`,
      `\`\`\`console\n${transcript(entry)}\n\`\`\``,
    ]),
  ]);
  return `${[
    '# Functions and variables',
    `This page lists every built-in function and special variable. An argument in brackets may be left out. In a UTF-8 locale,
positions and lengths count characters, and otherwise bytes. \`npm run docs\` writes this page from the tables in \`scripts/manual/\`.`,
    ['| subject | names |', '|---|---|', ...contents].join('\n'),
    ...bodies,
  ].join('\n\n')}\n`;
}
