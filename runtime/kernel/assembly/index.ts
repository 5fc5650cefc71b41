export * from './text';
export * from './fields';
export * from './patterns';
export * from './rows';
export { splitObject } from './json';
export { splitAccessLine } from './access-log';
export { splitByTemplate } from './template';
export * from './numbers';
export * from './batch';
