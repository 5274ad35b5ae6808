// What the kernel knows of a process. Each figure is NaN where there is no /proc.
import { readFileSync } from 'node:fs';

const MICROS_PER_TICK = 10_000;

function readProc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

const memoryOf = (pid, key) => Number(new RegExp(`^${key}:\\s*(\\d+)`, 'm').exec(readProc(pid, 'status'))?.[1]) * 1024;
export const peakBytesOf = (pid) => memoryOf(pid, 'VmHWM');
export const residentBytesOf = (pid) => memoryOf(pid, 'VmRSS');

/** The fields of proc_pid_stat(5) from the third on. */
const statOf = (pid) => readProc(pid, 'stat').replace(/.*\) /, '').split(' ');
export const parentOf = (pid) => Number(statOf(pid)[1]);

const childrenOf = (pid) => readProc(pid, `task/${pid}/children`);

/** The user and system time of a process and all beneath it, living or ended. */
export function cpuMicrosOf(pid) {
  const children = childrenOf(pid);
  const ticks = statOf(pid).slice(11, 15).map(Number);
  if (ticks.length === 0) return Number.NaN;
  const own = ticks.reduce((sum, each) => sum + each) * MICROS_PER_TICK;
  const all = (children.match(/\d+/g) ?? []).reduce((sum, child) => sum + (cpuMicrosOf(child) || 0), own);
  // A child that ended meanwhile may have been counted twice, or not at all.
  return childrenOf(pid) === children ? all : cpuMicrosOf(pid);
}
