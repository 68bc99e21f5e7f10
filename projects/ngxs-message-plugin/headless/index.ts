export { fileStorage } from './file-storage';
export { type HeadlessHost, startHost } from './start-host';
