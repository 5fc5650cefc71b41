export * from './text';
export * from './fields';
export * from './patterns';
export * from './rows';
export { splitObject } from './json';
export { splitAccessLine } from './access-log';
export * from './numbers';
