import { AwkError } from './errors';

export type Permission = 'commands' | 'files' | 'extensions' | 'network';
export type Permissions = { readonly [Name in Permission]?: boolean };

export interface Confinement {
  /** No commands, no redirections, no new input files and no extensions. */
  readonly sandbox?: boolean;
  /**
   * An embedder's exceptions to the sandbox.
   * With any such list, the standard streams may be used by name.
   */
  readonly allow?: Permissions;
}

/** If something is forbidden, the words that end "... is not allowed". */
export function banOn(permission: Permission, { sandbox, allow }: Confinement): string | undefined {
  if (!sandbox || allow?.[permission]) return undefined;
  return allow ? `without allow.${permission}` : 'in sandbox mode';
}

export function demand(permission: Permission, confinement: Confinement, action: string): void {
  const ban = banOn(permission, confinement);
  if (ban) throw new AwkError(`${action} is not allowed ${ban}`);
}
