export interface Finding {
  readonly message: string;
  readonly at: number;
  /** The code fails if it runs. */
  readonly isInvalid?: boolean;
  /** gawk's `--lint=fatal` refuses this too. No other finding may stop a program that gawk runs. */
  readonly canBeFatal?: boolean;
}
