import { Logger } from '@nestjs/common';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createLog } from './log.js';

function linesOf(settings) {
  const written = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => written.mockRestore());
  Logger.overrideLogger(createLog(settings));
  const logger = new Logger('Jobs');
  logger.log('Started');
  logger.warn('Two\nlines');
  logger.error('Failed');
  return written.mock.calls.flat();
}

test('messages of the level asked for go to standard error, a plain line each', () => {
  expect(linesOf({ logLevel: 'warn', logFormat: 'text' })).toEqual([
    expect.stringMatching(/^\d{4}-\S+Z WARN {2}\[Jobs] Two lines$/),
    expect.stringMatching(/^\d{4}-\S+Z ERROR \[Jobs] Failed$/),
  ]);
});

test('or as JSON', () => {
  const lines = linesOf({ logLevel: 'error', logFormat: 'json' });
  expect(lines.map((line) => JSON.parse(line))).toEqual([
    { time: expect.any(String), level: 'error', part: 'Jobs', message: 'Failed' },
  ]);
});
