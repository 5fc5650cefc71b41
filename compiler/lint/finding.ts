export interface Finding {
  readonly message: string;
  readonly at: number;
  /** The code fails if it runs. */
  readonly isInvalid?: boolean;
}
