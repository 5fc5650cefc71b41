import type { Stop } from '../stop';

/** What a bundled extension gets besides the public interface. */
export interface RunAccess {
  readonly stop: Stop | undefined;
  timeZone(): string | undefined;
}
