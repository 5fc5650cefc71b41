import { readFileSync } from 'node:fs';
import type { Awk, InputFile, Text } from '../api';
import { isInProcinfo, orErrno, pathOf } from './files/paths';

const CHUNK_BYTES = 64 * 1024;

export default function readfile(awk: Awk): void {
  awk.defineFunction('readfile', ['string'], (name) =>
    orErrno<Text>(awk, '', () => readFileSync(pathOf(name))),
  );

  awk.addInputParser((file) =>
    file.errorCode === undefined && isInProcinfo(awk, 'readfile') ? asOneRecord(file) : undefined,
  );

  function* asOneRecord(file: InputFile): Generator<string> {
    const chunks: Buffer[] = [];
    const buffer = Buffer.alloc(CHUNK_BYTES);
    for (let count; (count = file.read(buffer)) > 0;)
      chunks.push(Buffer.from(buffer.subarray(0, count)));
    yield awk.decode(Buffer.concat(chunks));
  }
}
