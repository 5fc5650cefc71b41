export * from './text';
export * from './fields';
export * from './patterns';
export * from './rows';
