export type SettingName = 'NONFATAL' | 'READ_TIMEOUT' | 'RETRY' | 'pty' | 'BUFFERPIPE';

export interface SettingsHost {
  /** The current ENVIRON. */
  environment(): Record<string, string>;
  /** PROCINFO[stream, name], or PROCINFO[name] if no stream is given. */
  setting(stream: string | undefined, name: SettingName): string | undefined;
}

/** What PROCINFO says about a stream, at the moment of asking. */
export class StreamSettings {
  private defaultTimeoutMs: number | undefined;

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

  private isSet(name: SettingName, ...streams: (string | undefined)[]): boolean {
    return streams.some((stream) => this.host.setting(stream, name) !== undefined);
  }
}

/** Standard input has one reader, whatever it is called. */
function namesOfInput(stream: string): string[] {
  return stream === '-' ? ['-', '/dev/stdin', '/dev/fd/0'] : [stream];
}
