import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Admission } from '../../src/pipeline/admission.js';

const BUSY = 'limits.admission_bytes (10000)';

let admission;
beforeEach(() => {
  vi.useFakeTimers({ toFake: ['performance'] });
  admission = new Admission(10_000);
});
afterEach(() => vi.useRealTimers());

function announce(bytes) {
  const ticket = admission.enter();
  ticket.expect(bytes);
  return ticket;
}

/** A request of 1,000 bytes, of which the first have come. */
function begin(firstBytes = 100) {
  const ticket = announce(1000);
  ticket.grow(firstBytes);
  return ticket;
}

const beginMany = (count, firstBytes) => Array.from({ length: count }, () => begin(firstBytes));

test('of a crowd that announces more than fits, those that are let in can all finish', () => {
  const crowd = Array.from({ length: 50 }, () => announce(1000));
  const first = crowd.splice(0, 10);
  for (const ticket of first) ticket.grow(100);
  for (const ticket of crowd) expect(() => ticket.grow(100)).toThrow(BUSY);
  expect(() => announce(1000)).toThrow(BUSY);
  for (const ticket of first) expect(() => ticket.grow(900)).not.toThrow();
});

test('the room that was kept for a request is free once it is given up', () => {
  const [first] = beginMany(10);
  first.release();
  begin();
  expect(begin).toThrow(BUSY);
});

test('senders that stall keep only what they have sent', () => {
  beginMany(10, 300);
  vi.advanceTimersByTime(999);
  expect(() => announce(1)).toThrow(BUSY);
  vi.advanceTimersByTime(1);
  expect(() => announce(7000)).not.toThrow();
  expect(() => announce(7001)).toThrow(BUSY);
});

test('senders that trickle keep little more than they have sent', () => {
  const tickets = beginMany(10, 300);
  for (const ticket of tickets) ticket.grow(1);
  expect(() => announce(6350)).not.toThrow(); // 10,000 − 10 × (301 + 64)
  expect(() => announce(6351)).toThrow(BUSY);
});

test('a request larger than the room is taken while the others hold at most a quarter', () => {
  beginMany(2);
  const large = announce(50_000);
  expect(() => large.grow(50_000)).not.toThrow();
  large.release();
  begin();
  expect(() => announce(50_000)).toThrow(BUSY);
});
