// The connection to Redis, and the names of what psitree keeps there.

import type { Redis, RedisOptions } from "ioredis";
import { InputError } from "../model/errors.ts";
import type { Source, Task } from "../run/scan/task.ts";

export const QUEUE = "psitree";
/** The seconds after which Redis forgets a scan that nobody has touched. */
export const LIFETIME = 7 * 24 * 3600;
const CONNECT_MILLISECONDS = 3000;

/** A job of the queue. */
export interface Ticket {
  scan: string;
  key: string;
  task: Task;
}

export interface Posted {
  release: string;
  source: Source;
  checkpointEvery?: number;
}

export const KEYS = {
  /** A `Posted`, as JSON. */
  source: (scan: string): string => `psitree:${scan}:source`,
  /** A stream of tasks' keys with their outcomes. */
  outcomes: (scan: string): string => `psitree:${scan}:outcomes`,
  checkpoint: ({ scan, key }: Ticket): string => `psitree:${scan}:checkpoint:${key}`,
};

export interface Connection {
  redis: Redis;
  bullmq: typeof import("bullmq");
  /** Without the password. */
  address: string;
}

async function libraries(): Promise<[typeof import("bullmq"), { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (cause) {
    throw new Error("The queue needs two more packages beside psitree: npm install bullmq ioredis", { cause });
  }
}

/** The first attempt is the only one. After that, `options` say what becomes of a lost connection. */
export async function connect(url: string, options: RedisOptions): Promise<Connection> {
  const { protocol = "", host = "" } = URL.canParse(url) ? new URL(url) : {};
  if (!/^rediss?:$/.test(protocol) || host === "")
    throw new InputError("This must be an address such as redis://HOST:6379, or rediss:// for TLS.", {
      file: "--queue",
    });
  const address = `${protocol}//${host}`;
  const [bullmq, { Redis }] = await libraries();
  const redis = new Redis(url, { retryStrategy: null, disconnectTimeout: 100, ...options, lazyConnect: true });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(
        () => reject(new Error(`no answer in ${CONNECT_MILLISECONDS / 1000} s`)),
        CONNECT_MILLISECONDS,
      );
      redis
        .on("error", reject)
        .connect()
        .then(() => redis.ping())
        .then(resolve, reject);
    });
  } catch (error) {
    redis.disconnect();
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Error(`Redis cannot be reached at ${address}: ${message || code}.`.replace(/\.\.$/, "."));
  } finally {
    clearTimeout(timer);
  }
  return { redis, bullmq, address };
}
