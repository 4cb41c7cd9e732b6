import type { Values } from "../base/precision.js";

/** A run of entries, in C order. */
export interface Share {
  /** The index of the first. */
  readonly offset: number;
  /** How many there are. */
  readonly count: number;
}

/**
 * The processes of a backend that spreads its buffers. All run one program, and make the same calls on the backend in the
 * same order. Only `read` here and the driver's `write`, which keeps what falls in the share, may differ between them.
 */
export interface Team<B = unknown> {
  /** The number of this process, from 0. */
  readonly rank: number;
  /** How many there are. */
  readonly size: number;
  /** The entries of a buffer that this process holds. The shares follow each other in the order of the ranks. */
  share(buffer: B): Share;
  /** Entries within the share, counted from the start of the whole buffer. */
  read(buffer: B, offset: number, count: number): Promise<Values>;
  /** The value of every process, in the order of the ranks. It is copied as by `structuredClone`. */
  gather<T>(value: T): Promise<T[]>;
  /**
   * Lets processes act together on what only one sees, such as a clock or a signal, without waiting. Posts a number, and
   * gives the greatest that any process had posted before the latest reduction, `idle` or `gather`. It starts at 0.
   */
  vote(value: number): number;
}
