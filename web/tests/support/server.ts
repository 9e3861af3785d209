import { spawn } from "node:child_process";
import { once } from "node:events";
import { binary } from "./build";

export interface Server {
  /** With no slash at the end. */
  url: string;
  stop: (signal?: NodeJS.Signals) => Promise<void>;
}

/** Runs `canis demo` or `canis serve` on a free loopback port, unless the arguments name another. */
export function startCanis([command = "demo", ...flags]: string[], cwd?: string): Promise<Server> {
  return startProgram(binary, [command, "--addr", "127.0.0.1:0", ...flags], cwd);
}

/** Runs a program that prints the loopback URL at which it listens. */
export async function startProgram(program: string, args: string[], cwd?: string): Promise<Server> {
  const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "exit");
  const url = await new Promise<string>((resolve, reject) => {
    let output = "";
    const read = (chunk: Buffer) => {
      output += chunk.toString();
      const address = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(output);
      if (address) resolve(address[0]);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    exited.then(() => reject(new Error(`${program} ended:\n${output}`)), reject);
  });
  return {
    url,
    stop: async (signal = "SIGKILL") => {
      child.kill(signal);
      await exited;
    },
  };
}

/** Calls Canis's own API, and throws on any error. */
export async function callApi<Data>(url: string, token: string, query: string, variables?: object): Promise<Data> {
  const response = await fetch(`${url}/graphql`, {
    method: "POST",
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = (await response.json()) as { data: Data; errors?: unknown };
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}
