import { quote } from '../../../io/commands/shell';
import { Warden } from '../../../io/signals/warden';
import { toByteStringLossless } from '../../../text/utf8';

/** With `exec`, the file is as a rule gone before our parent can start a command to look for it. */
const SCRIPT = `clean_up() {
  [ -e "$temporary" ] || return
  report "\\"$name\\" is left as it was"
  exec rm -f -- "$temporary"
}`;

/** Removes the temporary file of a replacement if the process is killed. */
export class Sweeper {
  private warden: Warden | undefined;

  constructor(private readonly isEmbedded: boolean) {}

  /** Takes the place of the file that was watched before. `name` is that of the original. */
  watch(temporary: Buffer, name: string): void {
    this.warden ??= new Warden(SCRIPT, this.isEmbedded);
    this.warden.tell(
      `temporary=${quote(temporary.toString('latin1'))} name=${quote(toByteStringLossless(name))}`,
    );
  }

  stop(): void {
    this.warden?.dismiss();
    this.warden = undefined;
  }
}
