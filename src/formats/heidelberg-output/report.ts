// What the files in the layouts of the Heidelberg MCTDH package share.

import type { Job } from "../../model/job.ts";
import type { Result } from "../../model/result.ts";
import { type Display, plainText } from "../display.ts";
import { fixed, integer } from "./fortran.ts";

/** Seconds since the command began. */
export interface Clock {
  cpu: number;
  /** The part of `cpu` that the operating system took. */
  system: number;
  wall: number;
}

/** Where and when a run took place. */
export interface Setting {
  version: string;
  host: string;
  folder: string;
  begun: Date;
  /** At each output time, when the input had been read, and at the end. */
  clocks: readonly Clock[];
  read: Clock;
  end: Clock;
  /** For a run that was taken up: the text of a file that it had written, and its first energy. */
  earlier?: { text(name: string): string | undefined; energy: number };
}

export interface Report extends Setting {
  job: Job;
  result: Result;
  display: Display;
}

/** `blocks` has the lines of each time. A run that is taken up adds all but the first to the old file. */
export interface Sheet {
  head: string[];
  blocks: string[][];
  foot?: string[];
}

const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** As in "Fri Sep 15 11:24:48 2023". */
export function printDate({ begun }: Setting, seconds = 0): string {
  const date = new Date(begun.getTime() + 1000 * seconds);
  return `${DAYS[date.getDay()]} ${MONTHS[date.getMonth()]}${integer(date.getDate(), 3)} ${date.toTimeString().slice(0, 8)} ${date.getFullYear()}`;
}

export const hostLine = (setting: Setting, seconds = 0): string =>
  `------ Host: "${plainText(setting.host)}" ----------${printDate(setting, seconds)}`;

export const placeLines = ({ folder, job }: Report): string[] => [
  ` ${plainText(folder)}`,
  ...(job.title ? [`   ${plainText(job.title)}`] : []),
];

export const closingLines = (report: Report): string[] => [
  "",
  ` ${"-".repeat(75)}`,
  ` ${hostLine(report, report.end.wall)}`,
  ...placeLines(report),
];

export function timeLines({ end }: Setting): string[] {
  const hours = (seconds: number): string =>
    `${integer(Math.floor(seconds / 3600), 5)} :${integer(Math.floor(seconds / 60) % 60, 3)} :${fixed(seconds % 60, 6, 2)}`;
  return [
    `total time/wall time   :${fixed(end.cpu / (end.wall || 1), 14, 2)}`,
    `Total time     [h:m:s] :${hours(end.cpu)}`,
    `Wall  time     [h:m:s] :${hours(end.wall)}`,
  ];
}
