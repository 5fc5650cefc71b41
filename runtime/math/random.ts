const INITIAL_SEED = 1;
/** Rounds after which close seeds have nothing in common. */
const WARM_UP = 15;

/** `rand` and `srand`, on the small fast counting generator sfc32. */
export class Random {
  private readonly state = new Int32Array(4);
  private current = INITIAL_SEED;

  constructor() {
    this.seed(INITIAL_SEED);
  }

  /** A number from 0 up to but not including 1, with 53 random bits. */
  next(): number {
    return ((this.nextWord() >>> 5) * 2 ** 26 + (this.nextWord() >>> 6)) / 2 ** 53;
  }

  /** Returns the previous seed. Only the whole part of a seed counts. */
  seed(value: number): number {
    const previous = this.current;
    this.current = Math.trunc(value) || 0;
    this.state.set([0, this.current | 0, Math.floor(this.current / 2 ** 32) | 0, 1]);
    for (let round = 0; round < WARM_UP; round++) this.nextWord();
    return previous;
  }

  private nextWord(): number {
    const { state } = this;
    const b = state[1];
    const c = state[2];
    const word = (state[0] + b + state[3]++) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + word;
    return word;
  }
}
