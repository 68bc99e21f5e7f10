export default {
  test: { include: ['testing.*.ts'], environment: 'jsdom', setupFiles: ['test-bed.ts'] },
};
