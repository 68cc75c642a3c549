// Opens a page in a real, headless browser. The page reports back by a POST, so no driver is needed.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { inFolder } from "./folder.ts";
import { PROGRAMS } from "./programs.ts";

export type Browser = "chromium" | "firefox";

/** With no name lookups, a browser reaches nothing but the page's numeric address. */
const FIREFOX_PREFERENCES = {
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "browser.shell.checkDefaultBrowser": false,
  "browser.aboutwelcome.enabled": false,
  "browser.preonboarding.enabled": false,
  "termsofuse.bypassNotification": true,
  "dom.max_script_run_time": 0,
};

function flags(browser: Browser, profile: string): string[] {
  if (browser === "firefox") {
    const lines = Object.entries(FIREFOX_PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
    writeFileSync(join(profile, "user.js"), lines.join(""));
    return ["--headless", "--no-remote", "--profile", profile];
  }
  return [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    `--user-data-dir=${profile}`,
    // Chromium refuses to start as root with its sandbox.
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  ];
}

/** Keeps the page open until `outcome` settles, or rejects after `seconds`. */
export function visit<Value>(browser: Browser, url: string, outcome: Promise<Value>, seconds: number): Promise<Value> {
  return inFolder(async (profile) => {
    const child = spawn(PROGRAMS[browser] ?? browser, [...flags(browser, profile), url], {
      stdio: ["ignore", "ignore", "pipe"],
      env: { ...process.env, HOME: profile },
      timeout: 1000 * seconds,
    });
    let log = "";
    child.stderr.on("data", (chunk) => {
      log = (log + chunk).slice(-2000);
    });
    const exit = once(child, "exit");
    const silence = exit.then(() => Promise.reject(new Error(`${browser} ended without a report:\n${log}`)));
    try {
      return await Promise.race([outcome, silence]);
    } finally {
      child.kill();
      await exit;
      child.stderr.destroy();
    }
  });
}
