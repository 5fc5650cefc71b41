import type { Warn } from '../errors';
import type { ByteSink, ByteSource } from './channel';
import { system } from './system';
import type { BinaryMode } from './text-mode';

const loadTextMode = (): typeof import('./text-mode') =>
  require('./text-mode') as typeof import('./text-mode');

export type SettingName = 'NONFATAL' | 'READ_TIMEOUT' | 'RETRY' | 'pty' | 'BUFFERPIPE';

export interface SettingsHost {
  /** The current ENVIRON. */
  environment(): Record<string, string>;
  /** PROCINFO[stream, name], or PROCINFO[name] if no stream is given. */
  setting(stream: string | undefined, name: SettingName): string | undefined;
  /** BINMODE: as the command line set it for the standard streams, and as it is now for others. */
  binaryMode?(isStandard: boolean): string;
  /** The output format ends its lines as it must, whatever BINMODE says. */
  readonly writesOwnLineEnds?: boolean;
  readonly warn: Warn;
}

/** What PROCINFO and BINMODE say about a stream, at the moment of asking. */
export class StreamSettings {
  private defaultTimeoutMs: number | undefined;
  /** So that a value that is not known is warned of once. */
  private lastMode: { readonly value: string; readonly mode: BinaryMode } | undefined;

  constructor(private readonly host: SettingsHost) {}

  isNonfatal(stream: string): boolean {
    return this.isSet('NONFATAL', undefined, stream);
  }

  buffersPipe(command: string): boolean {
    return this.isSet('BUFFERPIPE', undefined, command);
  }

  wantsPty(command: string): boolean {
    const value = this.host.setting(command, 'pty');
    return value !== undefined && value !== '' && Number(value) !== 0;
  }

  wantsRetry(stream: string): boolean {
    return this.isSet('RETRY', ...namesOfInput(stream));
  }

  /** 0 or less for no limit. */
  timeoutMs(stream: string): number {
    for (const name of namesOfInput(stream)) {
      const value = this.host.setting(name, 'READ_TIMEOUT');
      if (value !== undefined) return parseFloat(value) || 0;
    }
    return (this.defaultTimeoutMs ??= parseFloat(this.host.environment().GAWK_READ_TIMEOUT) || 0);
  }

  /** The source, with CRLF read as LF where the system has a text mode. */
  asText(source: ByteSource, isStandard: boolean): ByteSource {
    return this.isBinary('reads', isStandard) ? source : loadTextMode().readingText(source);
  }

  /** The sink, with LF written as CRLF where the system has a text mode. */
  takingText(sink: ByteSink, isStandard: boolean): ByteSink {
    return this.host.writesOwnLineEnds || this.isBinary('writes', isStandard)
      ? sink
      : loadTextMode().writingText(sink);
  }

  private isBinary(direction: keyof BinaryMode, isStandard: boolean): boolean {
    if (!system.hasTextMode) return true;
    const value = this.host.binaryMode?.(isStandard) ?? '';
    if (value !== this.lastMode?.value) {
      const warn: Warn = (message) => (isStandard ? undefined : this.host.warn(message));
      const mode = loadTextMode().parseBinaryMode(value, warn);
      if (isStandard) return mode[direction];
      this.lastMode = { value, mode };
    }
    return this.lastMode.mode[direction];
  }

  private isSet(name: SettingName, ...streams: (string | undefined)[]): boolean {
    return streams.some((stream) => this.host.setting(stream, name) !== undefined);
  }
}

/** Standard input has one reader, whatever it is called. */
function namesOfInput(stream: string): string[] {
  return stream === '-' ? ['-', '/dev/stdin', '/dev/fd/0'] : [stream];
}
