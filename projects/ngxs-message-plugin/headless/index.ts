export { fileStorage } from './files/file-storage';
export { type HeadlessHost, startHost } from './start-host';
