/** The first value of `PROCINFO["strftime"]`. */
export const DEFAULT_TIME_FORMAT = '%a %b %e %H:%M:%S %Z %Y';
