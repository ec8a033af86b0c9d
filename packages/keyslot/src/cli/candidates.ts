/** The places around `start` in a list of `length`, nearest first. */
function* around(start: number, length: number): Generator<number> {
  for (let step = 0; step < length; step++)
    yield (start + (step % 2 === 1 ? (step + 1) / 2 : length - step / 2)) % length;
}

/** Things to try in turn. The next search starts where the last one succeeded, since neighbours in a file tend to be related. */
export class Candidates<T> {
  readonly all: T[] = [];
  #start = 0;

  *[Symbol.iterator](): Generator<{ candidate: T; accept: () => void }> {
    for (const at of around(this.#start, this.all.length))
      yield { candidate: this.all[at] as T, accept: () => void (this.#start = at) };
  }
}
