import type { RuntimeOptions } from '../host';
import type { Stop } from '../stop';

/** What a bundled extension gets besides the public interface. */
export interface RunAccess {
  readonly options: Pick<RuntimeOptions, 'standard'>;
  readonly stop: Stop | undefined;
  timeZone(): string | undefined;
}
