import { AwkError } from '../../errors';

/** Not a SystemError: a program must not take part of an archive for the whole, even under getline. */
export function archiveError(name: string, cause: string): AwkError {
  return new AwkError(`cannot decompress "${name}": ${cause}`);
}
