import type { ByteSink, ByteSource } from './channel';
import type { StreamParts } from './stream';
import type { SystemError } from './system-error';

export interface Reading<Reader> {
  readonly source: ByteSource;
  readonly reader: Reader;
}

/** Lets extensions take over a stream as it is opened. What it returns closes the file that it was given. */
export interface Interceptor<Reader> {
  input(name: string, file: ByteSource | SystemError): Reading<Reader> | undefined;
  output(
    name: string,
    append: boolean,
    file: StreamParts<Reader> | SystemError,
  ): ByteSink | undefined;
  twoWay(name: string): (Reading<Reader> & { readonly sink: ByteSink }) | undefined;
}
