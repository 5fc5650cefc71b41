import type { Statement } from '../syntax/ast';

/** Whether control never runs off the end of a statement. */
export function alwaysLeaves(statement: Statement): boolean {
  switch (statement.type) {
    case 'return':
    case 'exit':
    case 'next':
    case 'nextfile':
      return true;
    case 'block':
      return statement.body.length > 0 && alwaysLeaves(statement.body[statement.body.length - 1]);
    case 'if':
      return (
        statement.otherwise !== undefined &&
        alwaysLeaves(statement.then) &&
        alwaysLeaves(statement.otherwise)
      );
    default:
      return false;
  }
}
