const TICK_MS = 200;
const CLEAR_LINE = '\r\u001b[K';

/** For synchronous work, which says how far it is. */
export function withMeter<T>(work: (show: (activity: string, fraction: number) => void) => T): T {
  if (!process.stderr.isTTY) return work(() => undefined);
  let shown = '';
  try {
    return work((activity, fraction) => {
      const line = `${activity}… ${Math.floor(fraction * 100)}%`;
      if (line !== shown) process.stderr.write(CLEAR_LINE + (shown = line));
    });
  } finally {
    process.stderr.write(CLEAR_LINE);
  }
}

let [isShown, isHidden] = [false, false];

function clear(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
}

/** Keeps the line free for a prompt. */
export async function withoutProgress<T>(work: () => Promise<T>): Promise<T> {
  clear();
  isHidden = true;
  return work().finally(() => (isHidden = false));
}

/** Shows what is going on, and for how long, while slow work runs on a terminal. */
export async function withProgress<T>(
  activity: string,
  work: () => T | Promise<T>,
  isAlwaysSlow = true,
): Promise<T> {
  if (!process.stderr.isTTY) return work();
  let start = Date.now();
  const draw = () => {
    if (isHidden) start = Date.now();
    const seconds = Math.floor((Date.now() - start) / 1000);
    if (!isHidden) process.stderr.write(`${CLEAR_LINE}${activity}…${seconds > 0 ? ` ${seconds} s` : ''}`);
    isShown = !isHidden;
  };
  // Drawn at once, because synchronous work keeps the timer from firing.
  if (isAlwaysSlow) draw();
  const timer = setInterval(draw, TICK_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    clear();
  }
}

const BAR_WIDTH = 24;

/** A bar for a long file, or a count where the size is not known. Work that is quick shows nothing. */
export function byteMeter(
  activity: string,
  size: number | undefined,
): { add(bytes: number): void; clear(): void } {
  let [done, due] = [0, Date.now() + TICK_MS];
  const add = (bytes: number) => {
    done += bytes;
    if (!process.stderr.isTTY || Date.now() < due) return;
    due = Date.now() + TICK_MS;
    const fraction = size ? Math.min(done / size, 1) : undefined;
    const bar =
      fraction === undefined
        ? ''
        : ` [${'#'.repeat(fraction * BAR_WIDTH).padEnd(BAR_WIDTH)}] ${Math.floor(fraction * 100)}%`;
    process.stderr.write(`${CLEAR_LINE}${activity}…${bar} ${Math.floor(done / 1e6)} MB`);
    isShown = true;
  };
  return { add, clear };
}
