import { median, report } from '../report.js';

export const SAMPLES = 30;

/** Each measure has the growth, in megabytes, that counts as noise. The allocator releases resident memory slowly. */
const MEASURES = {
  resident: [({ rss }) => rss, 25],
  heap: [({ heapUsed }) => heapUsed, 3],
  buffers: [({ external }) => external, 5],
};

/** Reports whether memory stays flat, by comparing the last samples with those after the warm-up (the first third). */
export function reportMemory(server, samples) {
  for (const [name, [read, noise]] of Object.entries(MEASURES)) {
    const megabytes = samples.slice(SAMPLES / 3).map((sample) => read(sample) / 1e6);
    const [early, late] = [median(megabytes.slice(0, 5)), median(megabytes.slice(-5))];
    const figures = `${early.toFixed(1)} MB after the warm-up, ${late.toFixed(1)} at the end (may grow by ${noise})`;
    report(`${server}, ${name}`, figures, late - early <= noise);
  }
}
