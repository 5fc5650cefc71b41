import { Random, times } from './random';

/** The kinds of data, with their standard sizes in megabytes. */
export const STANDARD_SIZES = {
  access: 1000,
  csv: 500,
  prose: 300,
  readings: 500,
  orders: 500,
  events: 500,
} as const;
export type DataKind = keyof typeof STANDARD_SIZES;

const LETTERS = 'eeettaaooiinnsshrdlcumwfgypbvk';
const SYSTEMS = ['X11; Linux x86_64', 'Windows NT 10.0; Win64; x64', 'Macintosh'];
const STATUSES = [
  200, 200, 200, 200, 200, 200, 200, 200, 304, 304, 301, 404, 200, 200, 200, 403, 500, 502, 503,
  206,
];
const NON_ASCII = ['café', 'größe', 'данные', '東京'];
const LEVELS = ['info', 'info', 'info', 'debug', 'info', 'warn', 'debug', 'info', 'error'];
const ORDERS_HEADER = 'id,date,customer,city,note,quantity,price';
const REQUESTS_PER_SECOND = 20;
const STATIONS = 413;
const LINES_PER_BLOCK = 1000;

export function isDataKind(name: string): name is DataKind {
  return Object.hasOwn(STANDARD_SIZES, name);
}

export const hasHeader = (kind: DataKind): boolean => kind === 'orders';

/** Whole lines, until the size is reached. The same arguments always give the same bytes. */
export function* generateData(kind: DataKind, megabytes: number, seed = 1): Generator<Buffer> {
  const lines = new LineMaker(new Random(seed));
  if (hasHeader(kind)) yield Buffer.from(`${ORDERS_HEADER}\n`);
  for (let left = megabytes * 1e6; left > 0;) {
    const block = Buffer.from(times(LINES_PER_BLOCK, () => `${lines[kind]()}\n`).join(''));
    yield block;
    left -= block.length;
  }
}

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** The order in which it draws random numbers is part of the data. */
class LineMaker {
  private readonly words: string[];
  private readonly hosts: string[];
  private readonly paths: string[];
  private readonly agents: string[];
  private line = 0;

  constructor(private readonly random: Random) {
    this.words = times(30000, () =>
      times(2 + random.below(8), () => random.pick(LETTERS)).join(''),
    );
    this.hosts = times(100000, () => times(4, () => 1 + random.below(254)).join('.'));
    this.paths = times(50000, () => this.path());
    this.agents = times(400, (index) => (index % 9 === 4 ? this.robot() : this.browser()));
  }

  /** A web server's log, in the combined format. */
  access(): string {
    const { random } = this;
    const query = random.oneIn(500)
      ? `?q=${random.pick(NON_ASCII)}`
      : random.oneIn(8)
        ? `?id=${random.below(1e6)}`
        : '';
    const referrer = random.oneIn(3) ? '-' : `https://www.example.org${random.skewed(this.paths)}`;
    const client = `${random.skewed(this.hosts)} - ${random.oneIn(10) ? this.word() : '-'}`;
    const request = `${random.oneIn(9) ? 'POST' : 'GET'} ${random.skewed(this.paths)}${query} HTTP/1.1`;
    const response = `${random.skewed(STATUSES)} ${Math.floor(2e5 ** random.fraction())}`;
    return `${client} [${this.timestamp()}] "${request}" ${response} "${referrer}" "${random.skewed(this.agents)}"`;
  }

  /** Ten columns without quotes. */
  csv(): string {
    const { random } = this;
    return [
      ++this.line,
      `2026-${twoDigits(1 + random.below(12))}-${twoDigits(1 + random.below(28))}`,
      this.words[random.below(200)],
      this.word(),
      random.below(100),
      (random.fraction() * 500).toFixed(2),
      random.fraction().toFixed(6),
      random.skewed(this.hosts),
      `${this.word()} ${this.word()}`,
      random.below(2),
    ].join(',');
  }

  /** CSV with quoted text, some of it with commas or doubled quotes. */
  orders(): string {
    const { random } = this;
    const note = times(1 + random.below(6), () =>
      random.oneIn(60) ? `""${this.word()}""` : this.word(),
    ).join(random.oneIn(3) ? ', ' : ' ');
    return [
      ++this.line,
      `2026-${twoDigits(1 + random.below(12))}-${twoDigits(1 + random.below(28))}`,
      `"${this.word()}, ${this.word()}"`,
      `"${this.words[random.below(500)]}"`,
      `"${note}"`,
      1 + random.below(99),
      (random.fraction() * 500).toFixed(2),
    ].join(',');
  }

  /** An application's log, as JSON Lines. */
  events(): string {
    const { random } = this;
    return JSON.stringify({
      time: this.timestamp(),
      level: random.pick(LEVELS),
      service: this.words[random.below(20)],
      req: {
        method: random.oneIn(9) ? 'POST' : 'GET',
        path: random.skewed(this.paths),
        status: random.skewed(STATUSES),
        ms: Math.floor(2000 ** random.fraction()),
      },
      client: random.skewed(this.hosts),
      tags: times(random.below(3), () => this.word()),
      msg: random.oneIn(20) ? `cannot find "${this.word()}"` : this.prose(),
    });
  }

  prose(): string {
    const capitalise = (word: string): string => word[0].toUpperCase() + word.slice(1);
    return times(4 + this.random.below(12), () =>
      this.random.oneIn(8) ? capitalise(this.word()) : this.word(),
    ).join(' ');
  }

  /** A weather station and its temperature. */
  readings(): string {
    const { random, words } = this;
    const station = random.below(STATIONS);
    const degrees = (station % 30) + (random.fraction() - random.fraction()) * 30;
    return `${words[station]}-${words[station + STATIONS]};${degrees.toFixed(1)}`;
  }

  private word(): string {
    return this.random.skewed(this.words);
  }

  private path(): string {
    const { random } = this;
    return `/${times(1 + random.below(4), () => this.word()).join('/')}${random.pick(['', '.html', '.png', '.js', `/${random.below(99999)}`])}`;
  }

  private robot(): string {
    const { random } = this;
    return `Mozilla/5.0 (compatible; ${this.word()}${random.pick(['bot', 'spider', 'crawler'])}/${random.below(4)}.${random.below(9)})`;
  }

  private browser(): string {
    const { random } = this;
    const system = random.pick(SYSTEMS);
    return `Mozilla/5.0 (${system}) AppleWebKit/537.36 Chrome/${90 + random.below(40)}.0.${random.below(6000)}.${random.below(200)} Safari/537.36`;
  }

  private timestamp(): string {
    const second = Math.floor(this.line++ / REQUESTS_PER_SECOND);
    const clock = [Math.floor(second / 3600) % 24, Math.floor(second / 60) % 60, second % 60]
      .map(twoDigits)
      .join(':');
    return `${twoDigits(1 + (Math.floor(second / 86400) % 28))}/Mar/2026:${clock} +0000`;
  }
}
