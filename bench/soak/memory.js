import { median, report } from '../report.js';

export const SAMPLES = 30;

/** Each with the growth, in megabytes, that is still noise. The allocator gives resident memory back only slowly. */
const MEASURES = {
  resident: [({ rss }) => rss, 25],
  heap: [({ heapUsed }) => heapUsed, 3],
  buffers: [({ external }) => external, 5],
};

/** The first third is the warm-up. Memory is flat if the last samples are no higher than those just after it. */
export function reportMemory(server, samples) {
  for (const [name, [read, noise]] of Object.entries(MEASURES)) {
    const megabytes = samples.slice(SAMPLES / 3).map((sample) => read(sample) / 1e6);
    const [early, late] = [median(megabytes.slice(0, 5)), median(megabytes.slice(-5))];
    const figures = `${early.toFixed(1)} MB after the warm-up, ${late.toFixed(1)} at the end (may grow by ${noise})`;
    report(`${server}, ${name}`, figures, late - early <= noise);
  }
}
