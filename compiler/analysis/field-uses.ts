import type { FieldUses } from '../../runtime/formats/input-format';
import { Role, walkUses } from './roles';
import type { Symbols } from './symbols';

/**
 * Finds what an input format wants to know of the program:
 * the names of its fields, and its use of FS and `getline`.
 */
export function findFieldUses({ scopes }: Symbols): FieldUses {
  const read = new Set<string>();
  const optional = new Set<string>();
  let needsSeparator = false;
  let readsSideFiles = false;
  const areSpaces: boolean[] = [];
  for (const root of scopes.flatMap(({ roots }) => roots)) {
    walkUses(root, (node, role) => {
      if (
        node.type === 'field' &&
        node.index.type === 'column' &&
        node.index.name.type === 'string'
      )
        (role === Role.Written ? optional : read).add(node.index.name.value);
      if (node.type === 'builtin' && node.name === 'has_field' && node.args[0]?.type === 'string')
        optional.add(node.args[0].value);
      if (node.type === 'assignment' && node.target.type === 'name' && node.target.name === 'FS')
        areSpaces.push(node.value.type === 'string' && node.value.value === ' ');
      readsSideFiles ||= node.type === 'getline' && node.from !== undefined;
      needsSeparator ||=
        node.type === 'builtin'
          ? node.name === 'split' && node.args.length === 2
          : node.type === 'name' && node.name === 'FS' && role !== Role.Written;
    });
  }
  const expected = [...read].filter((name) => !optional.has(name));
  return {
    expected,
    optional: [...optional],
    needsSeparator,
    readsSideFiles,
    setsSpace: areSpaces.length > 0 && !areSpaces.includes(false),
  };
}
