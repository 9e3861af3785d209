declare const process: { env: { NODE_ENV?: string } };

function isProduction(): boolean {
  // Bundlers replace this very expression, and define no `process`, so `typeof process` would not tell.
  try {
    return process.env.NODE_ENV === "production";
  } catch {
    return false;
  }
}

const said = new Set<string>();

/** Tells the developer of a mistake, once. */
export function complain(mistake: string): void {
  if (isProduction() || said.has(mistake)) return;
  said.add(mistake);
  console.error(`Canis: ${mistake}`);
}
